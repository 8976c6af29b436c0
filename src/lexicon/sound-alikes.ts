import { baseName } from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { InputError } from '../support/errors.js';
import { nearest, quote } from '../support/text.js';
import type { Dictionary } from './dictionary/read-dictionary.js';
import type { LanguageDictionary } from './language-dictionaries.js';
import { type ForeignEntry, type PhoneMatcher, SOUNDS_LIKE } from './phones.js';

/** Pronunciations multiply, and each enlarges the graph. Three words of three each still get all their combinations. */
const MAX_PRONUNCIATIONS = 27;

/**
 * Pronounces the entries that name other words in place of phones, and returns the rest. The "=" may be left out if
 * the model's phones came with no names that could be mistaken for words. A word may be from a `consulted` dictionary.
 */
export function addSoundAlikesInPlace(
  foreign: ForeignEntry[],
  dictionary: Dictionary,
  model: { phones: SymbolTable; wasNameless: boolean; consulted: LanguageDictionary[] },
  matcher: PhoneMatcher,
): ForeignEntry[] {
  const { entries, words } = dictionary;
  const isWord = (symbol: string): boolean => words.has(symbol);
  const isSoundAlike = ({ symbols }: ForeignEntry): boolean =>
    symbols[0] === SOUNDS_LIKE ||
    (model.wasNameless &&
      (symbols.every((symbol) => matcher.find(symbol) === undefined) || symbols.every(isWord)));
  const lines = foreign.filter(isSoundAlike);
  if (lines.length === 0) return foreign;

  const isForeign = new Set(foreign.map(({ entry }) => entry));
  const sounds = new Map(lines.flatMap(({ symbols }) => symbols.map((word) => [word, [] as string[][]])));
  const nameOf = (phone: number): string => baseName(model.phones, phone);
  for (let entry = 0; entry < entries.size; entry++)
    if (!isForeign.has(entry))
      sounds.get(words.words[entries.word(entry)])?.push(entries.phonesOf(entry).map(nameOf));
  const defined = new Set(lines.map(({ word }) => word));
  for (const [word, ways] of sounds) {
    for (const other of defined.has(word) ? [] : model.consulted)
      if (ways.length === 0 && other.has(word))
        ways.push(...other.lookUp(word).flatMap(({ phones }) => (phones.length > 0 ? [phones] : [])));
  }

  for (const { entry, word, symbols, file, line } of lines) {
    const others = symbols.slice(symbols[0] === SOUNDS_LIKE ? 1 : 0);
    const unknown = others.find((other) => !sounds.get(other)?.length);
    if (unknown !== undefined || others.length === 0) {
      const meant = unknown && nearest(unknown, new Set(words.words.filter((other) => other !== word)));
      const cause = `${quote(word)} is to sound like ${unknown ? `${quote(unknown)}, which has no pronunciation` : 'nothing'}`;
      const usual =
        model.wasNameless && model.consulted.length === 0
          ? 'Use words that the model has. To give phones instead, name their table in "model.phones", or list a whole dictionary of the language in "lexicon.extra" too'
          : 'Use words that the dictionary has';
      throw new InputError({
        file,
        line,
        cause,
        remedy: meant ? `Did you mean ${quote(meant)}? ${usual}` : usual,
      });
    }
    let ways: string[][] = [[]];
    for (const other of others)
      ways = ways
        .flatMap((way) => (sounds.get(other) as string[][]).map((next) => [...way, ...next]))
        .slice(0, MAX_PRONUNCIATIONS);
    for (const way of ways) {
      const labels = matcher.labelsFor(way);
      if (labels.includes(0)) {
        const cause = `the model cannot have the phones of ${quote(others.join(' '))} in one word`;
        throw new InputError({ file, line, cause });
      }
      entries.add(entries.word(entry), labels, entries.probability[entry]);
    }
    sounds.get(word)?.push(...ways);
  }
  return foreign.filter((entry) => !isSoundAlike(entry));
}

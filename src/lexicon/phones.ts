import { positionIndex, splitPosition, WORD_POSITIONS, wordPosition } from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { groupBy } from '../support/arrays.js';
import { InputError, type Problem } from '../support/errors.js';
import { grouped, nearest, plural, quote, someOf } from '../support/text.js';
import { type Normalization, normalized, suggestNormalization } from '../text/index.js';
import type { Dictionary } from './dictionary/read-dictionary.js';

/** The sign of a line such as `kaldi = call dee`, which pronounces a word as others in a row. */
export const SOUNDS_LIKE = '=';
const MAX_PHONES_SHOWN = 10;

/** A line of a dictionary that cannot be put in the model's phones. */
export interface ForeignEntry {
  entry: number;
  word: string;
  /** The symbols that follow the word. `lacking` are those that name no phone of the model. */
  symbols: string[];
  lacking: string[];
  file: string;
  line: number;
}

/** Finds the model's phones for those that a dictionary names. */
export class PhoneMatcher {
  /** The names by which a dictionary may call the model's phones: with and without word positions. */
  private readonly names: Set<string>;
  private readonly byNormalName = new Map<string, string>();

  /** `aliases` are further names for phones, which count only where the model has no such name. */
  constructor(
    private readonly phones: SymbolTable,
    private readonly normalization: Normalization,
    private readonly aliases?: Map<string, string>,
  ) {
    const own = [...phones].filter(([, label]) => label !== 0).map(([name]) => name);
    this.names = new Set(own.flatMap((name) => [splitPosition(phones, name)[0], name]));
    for (const name of this.names) this.byNormalName.set(normalized(name, normalization), name);
  }

  /** The model's name for `phone`. */
  find(phone: string): string | undefined {
    if (this.names.has(phone)) return phone;
    const key = normalized(phone, this.normalization);
    return (
      this.byNormalName.get(key) ??
      (this.normalization.stripStress ? this.byNormalName.get(key.replace(/\d$/, '')) : undefined) ??
      this.aliases?.get(phone)
    );
  }

  /** Replaces the phones of the entries from `first` on by the model's, and lists those that have one which it lacks. */
  relabelInPlace(dictionary: Dictionary, first: number, file: string): ForeignEntry[] {
    const { entries } = dictionary;
    const names = dictionary.phones.words;
    const labels = Int32Array.from(names.flatMap((name) => this.labelsOf(name)));
    const labelAt = (entry: number, at: number): number => {
      const position = positionIndex(at - entries.begin(entry), entries.end(entry) - entries.begin(entry));
      return labels[WORD_POSITIONS.length * entries.phones[at] + position];
    };
    const relabelEntry = (entry: number): boolean => {
      const end = entries.end(entry);
      for (let at = entries.begin(entry); at < end; at++) if (labelAt(entry, at) === 0) return false;
      for (let at = entries.begin(entry); at < end; at++) entries.phones[at] = labelAt(entry, at);
      return true;
    };
    const foreign: ForeignEntry[] = [];
    for (let entry = first; entry < entries.size; entry++) {
      if (relabelEntry(entry)) continue;
      const symbols = entries.phonesOf(entry).map((phone) => names[phone]);
      const lacking = symbols.flatMap((name, i) => {
        if (labelAt(entry, entries.begin(entry) + i) !== 0) return [];
        return this.find(name) === undefined ? name : `${name}_${wordPosition(i, symbols.length)}`;
      });
      const [word, line] = [dictionary.words.words[entries.word(entry)], dictionary.lines.values[entry]];
      foreign.push({ entry, word, symbols, lacking, file, line });
    }
    return foreign;
  }

  /** The model's labels for the phones of one word, with 0 for any that it lacks. */
  labelsFor(phones: string[]): number[] {
    return phones.map((phone, i) => this.labelsOf(phone)[positionIndex(i, phones.length)]);
  }

  /** What to do about phones that the model lacks. */
  remedyFor(phones: string[]): string {
    const countMended = (normalization: Normalization): number => {
      const lenient = new PhoneMatcher(this.phones, normalization);
      return phones.filter((phone) => lenient.find(phone) !== undefined).length;
    };
    const describe = (count: number): string =>
      phones.length === 1
        ? "It differs from the model's"
        : `${grouped(count)} of them differ from the model's`;
    const meant = phones.length === 1 ? nearest(phones[0], this.names) : undefined;
    const known = [...this.names].filter(
      (name) => !this.names.has(name.replace(/_[BIES]$/, '')) || !/_[BIES]$/.test(name),
    );
    return (
      suggestNormalization(this.normalization, countMended, describe) ??
      `${meant ? `Did you mean ${quote(meant)}? ` : ''}The model has ${someOf(known.map(quote), 12)}`
    );
  }

  /** The phone's label at each of `WORD_POSITIONS`, or 0. */
  private labelsOf(phone: string): number[] {
    const { phones } = this;
    const name = this.find(phone);
    if (!name) return WORD_POSITIONS.map(() => 0);
    return WORD_POSITIONS.map((position) => phones.label(`${name}_${position}`) ?? phones.label(name) ?? 0);
  }
}

/** Fails if the grammar has a word with a phone that the model lacks. Other such words only get the warning returned. */
export function checkForeignEntries(
  foreign: ForeignEntry[],
  grammarWords: string[],
  phones: SymbolTable,
  normalization: Normalization,
): Problem[] {
  if (foreign.length === 0) return [];
  const matcher = new PhoneMatcher(phones, normalization);
  const remedyFor = (entries: ForeignEntry[]): string =>
    matcher.remedyFor([...new Set(entries.flatMap(({ lacking }) => lacking))]);
  const said = new Set(grammarWords.map((word) => normalized(word, normalization)));
  const used = foreign.filter(({ word }) => said.has(normalized(word, normalization)));
  if (used.length > 0) throw new InputError(...problemsOf(used, remedyFor(used)));
  const [{ file, line }] = foreign;
  const examples = foreign.map(({ word, lacking }) => `${quote(word)} (${quote(lacking[0])})`);
  const cause = `left out ${plural(foreign.length, 'pronunciation')} that the grammar does not use, with phones that the model lacks: ${someOf(examples)}`;
  return [{ file, line, cause, remedy: remedyFor(foreign) }];
}

/** Each phone is named once, where it is first used. */
function problemsOf(entries: ForeignEntry[], remedy: string): Problem[] {
  const all = entries.flatMap((entry) => entry.lacking.map((phone) => ({ ...entry, phone })));
  const uses = groupBy(all, ({ phone }) => phone);
  const problems: Problem[] = [...uses].slice(0, MAX_PHONES_SHOWN).map(([phone, [first, ...more]]) => {
    const elsewhere = more.length > 0 ? ` and in ${plural(more.length, 'more place')}` : '';
    const cause = `the model has no phone ${quote(phone)}, used in ${quote(first.word)}${elsewhere}`;
    return { file: first.file, line: first.line, cause };
  });
  if (uses.size === 1) return [{ ...problems[0], remedy }];
  const cause = `the model lacks ${grouped(uses.size)} of its phones`;
  return [...problems, { file: entries[0].file, cause, remedy }];
}

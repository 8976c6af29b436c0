// A file of "lexicon.extra" may be a dictionary of the whole language, such as CMU's, beside a Vosk model that has a
// dictionary of its own. Taken whole it would add a hundred thousand words that nobody asked for, and change how the
// model's own are said. So it is only consulted: for the words that the grammar needs, and for names for the phones.

import { isNumberName, numberAliases, withPhoneNames } from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import {
  agreementOf,
  type Entry,
  isSpelling,
  learnMapping,
  type PhoneMapping,
  type SharedWord,
} from '../g2p/index.js';
import { type FileRead, Inputs } from '../io/inputs.js';
import type { Recipe } from '../recipe/schema.js';
import { groupBy } from '../support/arrays.js';
import { InputError, type Problem } from '../support/errors.js';
import { grouped, plural, quote, someOf } from '../support/text.js';
import { readEntries, type WeightedEntry } from './dictionary/layout.js';
import { PhoneMatcher, SOUNDS_LIKE } from './phones.js';

/** With fewer shared words, many phones would be seen too seldom to name, and the agreement would say little. */
const MIN_SHARED = 100;
/**
 * A file in the model's own phones could also be a user's corrections, which must be taken whole. It is the language's
 * only if it repeats this many of the model's words, or half of them, which nobody does in correcting a few.
 */
const MIN_REPEATED = 1000;
/** Below this agreement a dictionary is refused, since more of its words would be wrong than right. */
const MIN_AGREEMENT = 0.5;
/** Below this its words are no better than guesses, so the build warns as it does of those. */
const GOOD_AGREEMENT = 0.75;
/**
 * Another language spells the shared words alike, so their sounds are related and it can reach a fair agreement too.
 * But it does so erratically: Swedish and English have a consistency of 0.76 at most, and English with and without
 * stress has 0.92. Below this, only a good agreement is believed.
 */
const MIN_CONSISTENCY = 0.85;

/** What the dictionaries of the language among a recipe's extra files give. */
export interface Consulted {
  dictionaries: LanguageDictionary[];
  /** New names for phones that were called by number. */
  names: Map<string, string>;
  /** The phone, by its new name, that each of the dictionaries' symbols means in the user's other files. */
  aliases: Map<string, string>;
}

/** An extra file that may be a dictionary of the language, and the words that it shares with the model's own. */
interface Candidate extends FileRead<WeightedEntry[]> {
  path: string;
  shared: SharedWord[];
}

/** A dictionary of the language, and how to read it in the model's phones. */
export class LanguageDictionary {
  private readonly byWord: Map<string, WeightedEntry[]>;

  /** The entries' words are in the model's letter case, and `mapping` gives phones that `nameOf` may rename. */
  constructor(
    readonly path: string,
    private readonly entries: WeightedEntry[],
    private readonly mapping: PhoneMapping,
    private readonly nameOf: (phone: string) => string,
  ) {
    this.byWord = groupBy(entries, ({ word }) => folded(word));
  }

  /** Whether it has the word in exactly this letter case. */
  has(word: string): boolean {
    return this.byWord.get(folded(word))?.some((entry) => entry.word === word) ?? false;
  }

  /** The word's entries, or else those of its other cases. An entry that cannot be translated has no phones. */
  lookUp(word: string): WeightedEntry[] {
    const found = this.byWord.get(folded(word)) ?? [];
    return (this.has(word) ? found.filter((entry) => entry.word === word) : found).map(this.translated);
  }

  /** All its entries, for a guesser to learn from, unless translating them would take minutes. */
  trainingSet(): Entry[] {
    if (this.mapping.needsContext || this.mapping.agreement < GOOD_AGREEMENT) return [];
    return this.entries.map(this.translated).filter(({ phones }) => phones.length > 0);
  }

  private readonly translated = (entry: WeightedEntry): WeightedEntry => ({
    ...entry,
    phones: this.mapping.translate(entry.phones)?.map(this.nameOf) ?? [],
  });
}

/**
 * Tells the dictionaries of the language among the extra files, and learns their notation from `own`, the entries of
 * the model's dictionary. The files that it does not return are still to be read, and taken whole.
 */
export async function consultDictionaries(
  own: Entry[],
  phones: SymbolTable,
  section: Recipe['lexicon'],
  inputs: Inputs,
): Promise<Consulted> {
  const ours = pronunciationsByWord(own);
  const files = await readCandidates(section, ours, inputs);
  const inModelCase = caseOf(own);
  const consulted: Consulted = { dictionaries: [], names: new Map(), aliases: new Map() };
  const { dictionaries, names, aliases } = consulted;
  const nameOf = (phone: string): string => names.get(phone) ?? phone;
  const isNameless = own.every((entry) => entry.phones.every(isNumberName));
  const numbers = numberAliases(phones);
  // Single letters are words in most models, and phones in most dictionaries, so they do not mark a sound-alike.
  const isWord = (symbol: string): boolean => symbol.length > 1 && ours.has(folded(symbol));

  // The file that shares most goes first, so the order of the files does not matter to the names.
  for (const file of files.toSorted((a, b) => b.shared.length - a.shared.length)) {
    const { path, value: entries, shared } = file;
    const matcher = new PhoneMatcher(withPhoneNames(phones, names), section, aliases);
    const most = (holds: (symbols: string[]) => boolean): boolean =>
      2 * entries.filter((entry) => holds(entry.phones)).length > entries.length;
    if (most((symbols) => symbols[0] === SOUNDS_LIKE || symbols.every((symbol) => numbers.has(symbol))))
      continue;
    if (most((symbols) => symbols.every((symbol) => matcher.find(symbol) !== undefined))) {
      if (shared.length < Math.max(MIN_SHARED, Math.min(MIN_REPEATED, ours.size / 2))) continue;
      const renamed = shared.map((word) => ({ ...word, ours: word.ours.map((way) => way.map(nameOf)) }));
      const asWritten = (symbols: string[]): string[] => symbols.map((symbol) => matcher.find(symbol) ?? '');
      if (agreementOf(renamed, asWritten) < MIN_AGREEMENT) continue;
    } else if (most((symbols) => symbols.every(isWord))) continue;
    if (shared.length < MIN_SHARED) {
      if (isNameless && dictionaries.length === 0 && entries.length >= MIN_SHARED) throw sharesTooFew(file);
      continue;
    }

    const mapping = learnMapping(shared);
    const needed = mapping.consistency >= MIN_CONSISTENCY ? MIN_AGREEMENT : GOOD_AGREEMENT;
    if (mapping.agreement < needed) throw disagrees(file, mapping);
    const isFirst = dictionaries.length === 0;
    if (isFirst) for (const [phone, name] of newNames(mapping, phones)) names.set(phone, name);
    for (const [symbol, phone] of mapping.phoneOf)
      if (!aliases.has(symbol)) aliases.set(symbol, nameOf(phone));
    inputs.adopt(file);
    const recased = entries.map((entry) => ({ ...entry, word: inModelCase(entry.word) }));
    dictionaries.push(new LanguageDictionary(path, recased, mapping, nameOf));
    const spoken = [...new Set(own.flatMap((entry) => entry.phones))];
    const problem = describe(file, mapping, isFirst && names.size > 0 ? spoken.map(nameOf) : []);
    (mapping.agreement < GOOD_AGREEMENT ? inputs.warnings : inputs.notes).push(problem);
  }
  if (names.size > 0) {
    const others = files.filter((file) => !dictionaries.some(({ path }) => path === file.path));
    inputs.notes.push(...others.flatMap((file) => ambiguities(file, own, new Set(names.values()))));
  }
  return consulted;
}

/** Notes entries such as "abc a b c". They meant words while the phones had no names, and are now read as phones. */
function ambiguities({ path, value }: Candidate, own: Entry[], phones: Set<string>): Problem[] {
  const both = new Set(own.map(({ word }) => word).filter((word) => phones.has(word)));
  const words = value.filter((entry) => entry.phones.every((symbol) => both.has(symbol)));
  if (words.length === 0) return [];
  const cause = `what follows ${someOf(words.map(({ word }) => quote(word)))} is taken for phones, though the model has words of those names too`;
  return [{ file: path, cause, remedy: `To mean the words, put ${quote(SOUNDS_LIKE)} before them` }];
}

/**
 * Reads each extra file in whatever phones it has. Its records and warnings are held back until it is known to be
 * consulted.
 */
async function readCandidates(
  { extra = [], encoding }: Recipe['lexicon'],
  ours: Map<string, string[][]>,
  inputs: Inputs,
): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  for (const [index, path] of extra.entries()) {
    const scratch = new Inputs(inputs.files);
    try {
      const value = await readEntries(path, { encoding, role: `lexicon/extra/${index + 1}` }, scratch);
      const shared = [...pronunciationsByWord(value)].flatMap(([word, theirs]) =>
        ours.has(word) ? { word, theirs, ours: ours.get(word) as string[][] } : [],
      );
      candidates.push({ path, value, shared, records: scratch.records, warnings: scratch.warnings });
    } catch (error) {
      // The file is read again with the model's phones in hand, which either makes sense of it or reports its faults.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return candidates;
}

const folded = (word: string): string => word.toLowerCase().normalize();

/** Markers such as `[unk]` are left out, since each dictionary has its own idea of noise. */
function pronunciationsByWord(entries: Entry[]): Map<string, string[][]> {
  const spelled = entries.filter(({ word }) => isSpelling(word));
  const byWord = groupBy(spelled, ({ word }) => folded(word));
  return new Map([...byWord].map(([word, ways]) => [word, ways.map(({ phones }) => phones)]));
}

/** Puts a word in the letter case of the model's words, if they all share one, since CMU's dictionary is in capitals. */
function caseOf(own: Entry[]): (word: string) => string {
  const cases = [(word: string) => word.toLowerCase(), (word: string) => word.toUpperCase()];
  return cases.find((inCase) => own.every(({ word }) => inCase(word) === word)) ?? ((word) => word);
}

/**
 * Only phones that are called by number are named. Two that the dictionary writes alike keep their numbers after the
 * name, as in AH-p19 and AH-p23, so that neither passes for all that the symbol means.
 */
function newNames({ nameOf }: PhoneMapping, phones: SymbolTable): Map<string, string> {
  const taken = new Set(numberAliases(phones).values());
  const names = new Map<string, string>();
  for (const [phone, { name, isShared }] of nameOf) {
    // Kaldi's tables give "#" and "<" a meaning of their own, and "_B" would read as a place in the word.
    if (!isNumberName(phone) || /^[#<]|_[BIES]$/.test(name)) continue;
    const isFree =
      !isShared && !taken.has(name) && !isNumberName(name) && ![...names.values()].includes(name);
    names.set(phone, isFree ? name : `${name}-${phone}`);
  }
  return names;
}

const percent = (share: number): string => `${Math.floor(1000 * share) / 10}%`;

/** `named` are the model's phones of speech, if this dictionary has named them. */
function describe({ path, shared }: Candidate, mapping: PhoneMapping, named: string[]): Problem {
  const nameless = named.filter(isNumberName);
  const sentences = [
    `taken for a dictionary of the language, which gives only the words that the grammar needs and the model lacks`,
    `It agrees with the model on ${percent(mapping.agreement)} of the ${grouped(shared.length)} words that both have${mapping.needsContext ? ", once its phones are put into the model's by their context" : ''}`,
    ...(named.length > 0 ? [`It names ${plural(named.length - nameless.length, 'phone')}`] : []),
  ];
  const rest = nameless.length > 0 ? `, and has no clear name for ${someOf(nameless)}` : '';
  const remedy =
    mapping.agreement < GOOD_AGREEMENT
      ? 'Check the new words with "hclg score", or use a dictionary that is closer to the model\'s'
      : undefined;
  return { file: path, cause: sentences.join('. ') + rest, remedy };
}

function sharesTooFew({ path, shared }: Candidate): InputError {
  return new InputError({
    file: path,
    cause: `the model's phones have no names, and this dictionary shares only ${plural(shared.length, 'word')} with it, where ${MIN_SHARED} are needed to learn them`,
    remedy:
      'List a larger dictionary of the model\'s language, in the same phones, in "lexicon.extra" too; or name the model\'s table in "model.phones"',
  });
}

function disagrees({ path, shared }: Candidate, { agreement, translate }: PhoneMapping): InputError {
  const example = shared.find((word) => agreementOf([word], translate) === 0) ?? shared[0];
  return new InputError({
    file: path,
    cause: `its phones cannot be matched with the model's: at best the two agree on ${percent(agreement)} of the ${grouped(shared.length)} words that both have, and not on ${quote(example.word)} (${example.theirs[0].join(' ')})`,
    remedy: "It may be of another language. Use a dictionary of the model's, with spaces between the phones",
  });
}

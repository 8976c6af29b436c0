import {
  isNumberName,
  numberAliases,
  type OptionalSilence,
  type PendingModel,
  splitPosition,
  type WordBoundary,
  withPhoneNames,
} from '../acoustic/index.js';
import { SymbolTable } from '../fst/symbol-table.js';
import { type Entry, isSpelling } from '../g2p/index.js';
import type { Inputs } from '../io/inputs.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import { type DictionaryLayout, surveyDictionary } from './dictionary/layout.js';
import { Dictionary, readDictionary } from './dictionary/read-dictionary.js';
import type { Consulted, LanguageDictionary } from './language-dictionaries.js';
import { type ForeignEntry, PhoneMatcher } from './phones.js';
import { addSoundAlikesInPlace } from './sound-alikes.js';

export interface LexiconSource {
  /** Its entries are in the model's phones. */
  dictionary: Dictionary;
  /** The entries that were left out of it, since the model lacks one of their phones. */
  foreign: ForeignEntry[];
  /** How many of its words come before those of the extra dictionaries. */
  numOwnWords: number;
  /** The extra dictionaries that are of the whole language. None of their words is in `dictionary` until it is needed. */
  consulted: LanguageDictionary[];
  silence: OptionalSilence | undefined;
  /** The dictionary file, unless all words are spelled. */
  path: string | undefined;
  /** The phones that are not speech, without word positions. */
  silencePhones: string[];
  /** A dict folder's own account of where each phone stands in a word. */
  wordBoundaries?: WordBoundary[];
}

const LENIENT = { ignoreCase: true, normalizeUnicode: true, stripStress: true };
const USUAL_SILENCE: NonNullable<Recipe['lexicon']['silence']> = { probability: 0.5 };

/**
 * Reads the dictionary, or takes the model's own, and spells it in the model's phones. The model is returned too, with
 * any names that an extra dictionary has given its phones.
 */
export async function loadLexicon(
  { lexicon: section, grammar, output }: Recipe,
  shipped: PendingModel,
  inputs: Inputs,
): Promise<[LexiconSource, PendingModel]> {
  const { ownLexicon, ownSilence } = shipped;
  const layout = await surveyDictionary(section.path ?? shipped.dictionaryPath, section.encoding, inputs);
  layout.silencePhone ??= ownSilence && shipped.phones.describe(ownSilence.phone);
  // An earlier build may have named the phones, but never the silence phone. Its number name shows that they came
  // nameless.
  const wasNameless = shipped.hasPhoneNames === false || isNumberName(layout.silencePhone ?? '');
  let source = shipped;
  let aliases = wasNameless ? numberAliases(shipped.phones) : undefined;
  const dictionary = new Dictionary();
  let foreign: ForeignEntry[] = [];
  const add = async (role: string, path: string, encoding?: string, own?: DictionaryLayout) => {
    const first = dictionary.entries.size;
    const { numColumns, numberedBy } = own ?? {};
    const { phones } = source;
    // Phones are recognized leniently here, so that a line with a wrong case or stress is reported, not skipped as a
    // comment.
    const lenient = new PhoneMatcher(phones, LENIENT, aliases);
    const byNumber = numberedBy && new PhoneMatcher(numbered(phones), section);
    const isPhone = (symbol: string): boolean => (byNumber ?? lenient).find(symbol) !== undefined;
    const dialect = {
      isPhone,
      numColumns,
      wordOf: numberedBy && ((label: number) => numberedBy.symbol(label)),
    };
    await inputs.read(role, path, (file) => readDictionary(file, dialect, dictionary), encoding);
    const matcher = byNumber ?? new PhoneMatcher(phones, section, aliases);
    foreign = foreign.concat(matcher.relabelInPlace(dictionary, first, path));
  };
  if (layout.path !== undefined) await add('lexicon', layout.path, section.encoding, layout);
  else if (ownLexicon) addOwnLexicon(ownLexicon, dictionary);
  if (source.noisedict) await add('model/noisedict', source.noisedict.path, source.noisedict.encoding);
  const numOwnWords = dictionary.words.words.length;
  let consulted: LanguageDictionary[] = [];
  if (section.extra?.length && (wasNameless || output.target === 'vosk')) {
    const silencePhones = layout.silencePhones ?? [layout.silencePhone];
    const own = spokenEntries(without(foreign, dictionary), shipped.phones, silencePhones);
    const { consultDictionaries } = await import('./language-dictionaries.js');
    const found = await consultDictionaries(own, shipped.phones, section, inputs);
    consulted = found.dictionaries;
    source = named(shipped, found);
    aliases = new Map([...found.aliases, ...(wasNameless ? numberAliases(source.phones) : [])]);
  }
  if (layout.extra !== undefined) await add('lexicon/extra.dic', layout.extra, section.encoding);
  for (const [index, path] of section.extra?.entries() ?? [])
    if (!consulted.some((other) => other.path === path))
      await add(`lexicon/extra/${index + 1}`, path, section.encoding);
  for (const [name, { extra = [] }] of Object.entries(grammar.slots ?? {}))
    for (const [index, path] of extra.entries())
      await add(`grammar/slots/${name}/extra/${index + 1}`, path, section.encoding);

  const matcher = new PhoneMatcher(source.phones, section, aliases);
  const silence =
    ownSilence && !section.silence ? ownSilence : optionalSilence(section, layout, matcher, source);
  if (!silence && dictionary.entries.silence.size > 0 && section.silence === undefined) {
    const cause = 'its silence probabilities are unused, because the recipe names no silence phone';
    inputs.warnings.push({ file: layout.path, cause, remedy: 'Set "lexicon.silence.phone"' });
  }
  const model = { phones: source.phones, wasNameless, consulted };
  const lexicon = {
    foreign: addSoundAlikesInPlace(foreign, dictionary, model, matcher),
    dictionary: without(foreign, dictionary),
    numOwnWords,
    consulted,
    silence,
    path: layout.path ?? ownLexicon?.path,
    silencePhones: layout.silencePhones ?? (silence ? [source.phones.describe(silence.phone)] : []),
    wordBoundaries: layout.wordBoundaries,
  };
  return [lexicon, source];
}

/** The entries that pronounce a spelling as speech, in phones without word positions. `id` is the word's number. */
export function spokenEntries(
  { entries, words }: Dictionary,
  table: SymbolTable,
  silencePhones: (string | undefined)[],
): (Entry & { id: number })[] {
  const names: string[] = [];
  for (const [name, label] of table) names[label] = splitPosition(table, name)[0];
  return Array.from({ length: entries.size }, (_, entry) => ({
    id: entries.word(entry),
    word: words.words[entries.word(entry)],
    phones: entries.phonesOf(entry).map((phone) => names[phone]),
  })).filter(
    ({ word, phones }) => isSpelling(word) && !phones.every((phone) => silencePhones.includes(phone)),
  );
}

function named(model: PendingModel, { names }: Consulted): PendingModel {
  if (names.size === 0) return model;
  const rename = (phones: SymbolTable): SymbolTable => withPhoneNames(phones, names);
  return { ...model, phones: rename(model.phones), hasPhoneNames: true, finish: () => model.finish(rename) };
}

/** The same phones, called by their numbers. */
function numbered(phones: SymbolTable): SymbolTable {
  const table = new SymbolTable();
  for (const [, label] of phones) table.add(String(label), label);
  return table;
}

function addOwnLexicon(
  { pronunciations, wordOf }: NonNullable<PendingModel['ownLexicon']>,
  into: Dictionary,
): void {
  for (let entry = 0; entry < pronunciations.size; entry++) {
    const word = wordOf(pronunciations.word(entry));
    if (word === undefined) continue;
    into.entries.copy(pronunciations, entry, into.words.add(word));
    into.lines.push(0);
  }
}

function without(foreign: ForeignEntry[], dictionary: Dictionary): Dictionary {
  if (foreign.length === 0) return dictionary;
  const { entries, words } = dictionary;
  const dropped = new Set(foreign.map(({ entry }) => entry));
  const all = Int32Array.from({ length: entries.size }, (_, entry) => entry);
  const kept = all.filter((entry) => !dropped.has(entry));
  return { ...dictionary, entries: entries.select(kept, [...words.words.keys()]) };
}

function optionalSilence(
  section: Recipe['lexicon'],
  layout: DictionaryLayout,
  matcher: PhoneMatcher,
  model: PendingModel,
): OptionalSilence | undefined {
  const isDictFolder = layout.numColumns !== undefined;
  if (section.silence === undefined && !isDictFolder) return undefined;
  const { phone: name = layout.silencePhone, probability, ...given } = section.silence ?? USUAL_SILENCE;
  if (probability === 0 && !given.startProbability) return undefined;
  if (name === undefined) {
    const cause = isDictFolder
      ? 'the folder has no optional_silence.txt'
      : 'no silence phone is named for it';
    throw new InputError({ file: section.path, cause, remedy: 'Set "lexicon.silence.phone" in the recipe' });
  }
  const phone = model.phones.label(matcher.find(name) ?? name);
  if (!phone) {
    const cause = `the model has no phone ${quote(name)} for optional silence`;
    const remedy = matcher.remedyFor([name]);
    if (section.silence?.phone === undefined) throw new InputError({ file: section.path, cause, remedy });
    throw new InputError({ cause: `"lexicon.silence.phone": ${cause}`, remedy });
  }
  const usual = layout.utterance;
  return {
    phone,
    probability,
    startProbability: given.startProbability ?? usual?.startProbability ?? probability,
    endFactorAfterSilence: given.endFactorAfterSilence ?? usual?.endFactorAfterSilence ?? 1,
    endFactorAfterWord: given.endFactorAfterWord ?? usual?.endFactorAfterWord ?? 1,
  };
}

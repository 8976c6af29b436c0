import { isNumberName } from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import {
  Alphabet,
  type Candidate,
  type Entry,
  type G2pModel,
  Likeness,
  lettersOf,
  PronunciationSearch,
  trainModel,
} from '../g2p/index.js';
import { GUESSES_FILE } from '../io/file-names.js';
import type { Inputs } from '../io/inputs.js';
import type { ReadContext } from '../io/read-tasks.js';
import type { Recipe } from '../recipe/schema.js';
import type { Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import { type Normalization, normalized } from '../text/index.js';
import { PhoneMatcher } from './phones.js';
import { type LexiconSource, spokenEntries } from './read-lexicon.js';

/** `trainGuesser` lets a build look in its cache before it trains a grapheme-to-phoneme model. */
export interface GuessContext extends ReadContext {
  trainGuesser?(entries: Entry[]): Promise<G2pModel>;
}

/** A grammar's words, and how often it says each. */
export interface WordUsage {
  words: string[];
  frequencies: Float64Array;
}

/** How far down the n-best list to look when the best guesses need a phone that the model lacks at that word position. */
const MAX_TRIES = 20;
/** Guesses per word for the target `vosk`. More are likelier to include the right one, but also to match other speech. */
const MAX_VOSK_WAYS = 3;
/** A guess that is less likely than this, beside the best, is seldom right and only makes the graph larger. */
const MIN_PROBABILITY = 0.05;
/** Such as `<unk>`, `[noise]`, `{breath}`, `$SLOT`, `#nonterm:a`, `!SIL` and `++um++`, of which nobody expects a guess. */
export const MARKER = /^[<[{$#!+]/;
const BETTER_THAN_NUMBERS =
  '. A line may name words that sound the same, as in "kaldi = call dee". A whole dictionary of the language, listed there, spares most guesses';

/**
 * A pronunciation, with its probability relative to the word's likeliest. `like` names familiar words that it sounds
 * like.
 */
interface Way {
  phones: string[];
  probability: number;
  like?: string;
}

/** Gives the grammar's `words` that the dictionary lacks their pronunciations in a dictionary of the language. */
export function lookUpWordsInPlace(
  words: string[],
  lexicon: LexiconSource,
  phones: SymbolTable,
  { lexicon: section }: Recipe,
  inputs: Inputs,
): void {
  if (lexicon.consulted.length === 0) return;
  const matcher = new PhoneMatcher(phones, section);
  const fits = (way: Way): boolean => way.phones.length > 0 && !matcher.labelsFor(way.phones).includes(0);
  // A word that the model has in another case is to be said the model's way.
  const lacking = new Set(lackingWords(words, lexicon, { ...section, ignoreCase: true }));
  for (const other of lexicon.consulted) {
    const [taken, unfit]: string[][] = [[], []];
    for (const word of lacking) {
      const listed = other.lookUp(word);
      if (listed.length === 0) continue;
      const ways = listed.filter(fits);
      (ways.length > 0 ? taken : unfit).push(quote(word));
      addWordInPlace(word, ways, lexicon, matcher);
      if (ways.length > 0) lacking.delete(word);
    }
    const file = other.path;
    if (taken.length > 0)
      inputs.notes.push({ file, cause: `took ${plural(taken.length, 'word')} from it: ${someOf(taken)}` });
    if (unfit.length > 0) {
      const cause = `passed over ${plural(unfit.length, 'word')} with a phone that too few of the model's words have, so that it matches none of the model's: ${someOf(unfit)}`;
      inputs.warnings.push({ file, cause, remedy: 'Pronounce them in another file of "lexicon.extra"' });
    }
  }
}

/**
 * Gives the grammar's `words` that the dictionary lacks pronunciations, if the recipe asks for that. Returns the lines
 * of guesses.dict, which records them. `usage` tells which words are familiar enough to explain a guess by.
 */
export async function addGuessesInPlace(
  words: string[],
  lexicon: LexiconSource,
  phones: SymbolTable,
  { lexicon: section, grammar, output }: Recipe,
  { inputs, trainGuesser }: GuessContext,
  usage: WordUsage,
): Promise<string[]> {
  if (!section.guess) return [];
  const lacking = lackingWords(words, lexicon, section);
  if (lacking.length === 0) return [];

  const all = spokenEntries(lexicon.dictionary, phones, lexicon.silencePhones);
  const trainingSet = trainingSetOf(all, lexicon);
  const listed = inOtherCase(lacking, all);
  const alphabet = new Alphabet([...new Set(trainingSet.flatMap(({ word }) => lettersOf(word)))]);
  const unlisted = new Set(lacking.filter((word) => !listed.has(word) && alphabet.read(word)));
  const model = unlisted.size > 0 && (await (trainGuesser ?? trainModel)(trainingSet));
  const search = model && new PronunciationSearch(model);
  const isNameless = all.every((entry) => entry.phones.every(isNumberName));
  const likeness = model && isNameless ? new Likeness(model, probabilitiesIn(usage)) : undefined;
  const matcher = new PhoneMatcher(phones, section);
  const fits = (way: Candidate): boolean => !matcher.labelsFor(way.phones).includes(0);
  const numWays = output.target === 'vosk' ? MAX_VOSK_WAYS : 1;
  const guess = (word: string): Way[] => {
    if (!search || !unlisted.has(word)) return [];
    let found = search.candidates(word, numWays).filter(fits);
    if (found.length === 0) found = search.candidates(word, MAX_TRIES).filter(fits).slice(0, numWays);
    return found
      .map(({ phones, graphones, cost }) => ({
        phones,
        // It is rounded as guesses.dict has it, so that a copy of that file gives the same graph.
        probability: Number(Math.min(1, Math.exp(found[0].cost - cost)).toPrecision(2)),
        graphones,
      }))
      .filter(({ probability }) => probability >= MIN_PROBABILITY)
      .map((way) => ({ ...way, like: likeness?.describe(way.graphones) }));
  };
  const asListed = (word: string): Way[] | undefined =>
    listed
      .get(word)
      ?.map((entry) => ({ ...entry, probability: 1, like: isNameless ? entry.word : undefined }));

  const guesses = new Map(lacking.map((word) => [word, asListed(word) ?? guess(word)]));
  for (const [word, ways] of guesses) addWordInPlace(word, ways, lexicon, matcher);
  const lines = [...guesses].flatMap(([word, ways]) => ways.map((way) => lineOf(word, way)));
  inputs.warnings.push(...describeGuesses(guesses, grammar.path, isNameless));
  // The file is in UTF-8, and a byte-order mark keeps it so when it is read back under the recipe's code page.
  const needsMark = lines.length > 0 && section.encoding !== undefined && !/^utf-?8$/i.test(section.encoding);
  return needsMark ? lines.with(0, `\uFEFF${lines[0]}`) : lines;
}

function lackingWords(
  words: string[],
  { dictionary }: LexiconSource,
  normalization: Normalization,
): string[] {
  const known = new Set(dictionary.words.words.map((word) => normalized(word, normalization)));
  return words.filter((word) => !known.has(normalized(word, normalization)) && !MARKER.test(word));
}

function addWordInPlace(
  word: string,
  ways: Way[],
  { dictionary }: LexiconSource,
  matcher: PhoneMatcher,
): void {
  for (const { phones, probability } of ways)
    dictionary.entries.add(dictionary.words.add(word), matcher.labelsFor(phones), probability);
}

function lineOf(word: string, { phones, probability, like }: Way): string {
  return [word, ...(probability < 1 ? [probability] : []), ...phones, ...(like ? ['#', like] : [])].join(' ');
}

/**
 * The guesser's training set. A few extra words are left out, so that correcting one guess neither changes the others nor
 * forces training again. A dictionary of the language is included if it adds more entries than the model has.
 */
function trainingSetOf(
  all: (Entry & { id: number })[],
  { dictionary, numOwnWords, consulted }: LexiconSource,
): Entry[] {
  const hasFewExtras = consulted.length > 0 || 2 * numOwnWords >= dictionary.words.words.length;
  const own = all.filter(({ id }) => id < numOwnWords || !hasFewExtras);
  const known = new Set(own.map(({ word }) => word));
  const more = consulted.flatMap((other) => other.trainingSet()).filter(({ word }) => !known.has(word));
  return [...own, ...(more.length > own.length ? more : [])].map(({ word, phones }) => ({ word, phones }));
}

function probabilitiesIn({ words, frequencies }: WordUsage): (word: string) => number {
  const total = frequencies.reduce((sum, frequency) => sum + frequency, 0);
  const shares = new Map(words.map((word, id) => [word.toLowerCase(), frequencies[id] / total]));
  return (word) => shares.get(word) ?? 0;
}

/** "Paris" needs no guess where the dictionary has "paris". */
function inOtherCase(words: string[], entries: Entry[]): Map<string, Entry[]> {
  const keyOf = (word: string): string => lettersOf(word).join('');
  const ways = new Map(words.map((word) => [keyOf(word), new Map<string, Entry>()]));
  for (const entry of entries) ways.get(keyOf(entry.word))?.set(entry.phones.join(' '), entry);
  const found = words.map((word): [string, Entry[]] => [word, [...(ways.get(keyOf(word))?.values() ?? [])]]);
  return new Map(found.filter(([, list]) => list.length > 0));
}

function describeGuesses(guesses: Map<string, Way[]>, file: string, isNameless: boolean): Problem[] {
  const guessed = [...guesses].flatMap(([word, [way]]) =>
    way ? `${quote(word)} ${way.like ? `as ${quote(way.like)}` : `(${way.phones.join(' ')})`}` : [],
  );
  const refused = [...guesses].flatMap(([word, [way]]) => (way ? [] : quote(word)));
  const problems: Problem[] = [];
  if (guessed.length > 0) {
    const cause = `guessed how to say ${plural(guessed.length, 'word')}: ${someOf(guessed)}`;
    const remedy = `The graph's folder has the guesses in ${GUESSES_FILE}. Correct a copy, and list that in "lexicon.extra"${isNameless ? BETTER_THAN_NUMBERS : ''}`;
    problems.push({ file, cause, remedy });
  }
  if (refused.length > 0) {
    const cause = `no guess is made for ${plural(refused.length, 'word')} with digits, signs or letters unlike the dictionary's: ${someOf(refused)}`;
    const remedy = 'Spell them as they are spoken, or pronounce them in a file of "lexicon.extra"';
    problems.push({ file, cause, remedy });
  }
  return problems;
}

import type { IsSayable } from '../lexicon/index.js';
import { InputError, type Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import {
  languageOf,
  Neighbours,
  type Piece,
  type Speech,
  Tally,
  TypedWords,
  Unspoken,
} from '../text/index.js';
import type { Phrase, PhraseList } from './formats/phrase-list.js';
import { phraseGraph, type WordGraph } from './word-graph.js';

/** Marks that are not spoken. Those that are, such as & and %, or that set off a name, as in [unk], are not among them. */
const MARK = String.raw`[\p{Terminal_Punctuation}\p{Quotation_Mark}\p{Pd}\p{Zs}\p{Cf}…¡¿()（）•·*]`;
/** A sign or a point before a digit belongs to the number. */
const LEADING = new RegExp(String.raw`^(?:(?![-.,]\d)${MARK})*`, 'u');
const TRAILING = new RegExp(`(?<!${MARK})${MARK}*$`, 'u');
/** What joins two words with no space, unless both are numbers. */
const JOINT = /(?<!\d)[\p{Pd}\p{Zs},;…，、]+|[\p{Pd}\p{Zs},;…，、]+(?!\d)|\.{2,}/u;
/**
 * The most marks that a word may keep at each end. Dictionaries' words have no more, and each one multiplies the
 * look-ups.
 */
const MAX_KEPT = 2;
/** The most readings of one phrase. Those of its numbers multiply, and further ones only make the graph larger. */
const MAX_READINGS = 32;

/**
 * The list in the dictionary's words: without punctuation and, given a `language`, with its capitals and numbers as
 * they are spoken. What the user should know of that is added to `warnings`.
 */
export function fitToDictionary(
  list: PhraseList,
  isSayable: IsSayable,
  warnings: Problem[],
  language?: string,
): PhraseList {
  const { path } = list;
  if (language === undefined) {
    const typed = chooseReading(list, isSayable, warnings);
    return { path, phrases: dropPunctuation(typed, path, isSayable, warnings) };
  }
  const inAnyCase: IsSayable = (word) => [word, word.toLowerCase(), word.toUpperCase()].some(isSayable);
  const phrases = chooseReading(list, inAnyCase, warnings);
  const spellingOf = (word: string): string | undefined => (isSayable(word) ? word : undefined);
  return { path, phrases: speakPhrases({ path, phrases }, { language, spellingOf }, warnings) };
}

/** The weights of a repeated phrase add up. */
export function graphOfList({ phrases }: PhraseList): WordGraph {
  const weights = new Map<string, number>();
  for (const { words, weight } of phrases) {
    const text = words.join(' ');
    weights.set(text, (weights.get(text) ?? 0) + weight);
  }
  return phraseGraph(weights);
}

/** A list is not a table if most of the lines that would change can be said as they stand, as "anne⇥smith" can. */
function chooseReading(
  { phrases, asTable }: PhraseList,
  isSayable: IsSayable,
  warnings: Problem[],
): Phrase[] {
  if (!asTable) return phrases;
  const cells = new Map(asTable.phrases.map(({ words, line }) => [line, words.join(' ')]));
  const changed = phrases.filter(({ words, line }) => cells.get(line) !== words.join(' '));
  if (2 * changed.filter(({ words }) => words.every(isSayable)).length >= changed.length) return phrases;
  if (asTable.errors.length > 0) throw new InputError(...asTable.errors);
  warnings.push(...asTable.warnings);
  return asTable.phrases;
}

function dropPunctuation(
  phrases: Phrase[],
  file: string | undefined,
  isSayable: IsSayable,
  warnings: Problem[],
): Phrase[] {
  const readings = new Map<string, string[]>();
  const read = (word: string): string[] => {
    if (!readings.has(word)) readings.set(word, withoutPunctuation(word, isSayable));
    return readings.get(word) as string[];
  };
  const changed: Phrase[] = [];
  const result = phrases.map((phrase) => {
    const words = phrase.words.flatMap(read);
    // A line of marks alone must not become the empty sentence.
    if (words.length === 0 || words.join(' ') === phrase.words.join(' ')) return phrase;
    changed.push(phrase);
    return { ...phrase, words };
  });
  if (changed.length > 0) {
    const examples = [...new Set(changed.flatMap(({ words }) => words))]
      .filter((word) => read(word).join(' ') !== word)
      .map((word) => `${quote(word)} as ${read(word).length > 0 ? quote(read(word).join(' ')) : 'nothing'}`);
    const cause = `punctuation that the dictionary lacks is dropped from ${plural(changed.length, 'phrase')}, reading ${someOf(examples)}`;
    warnings.push({ file, line: changed[0].line, cause });
  }
  return result;
}

/**
 * The words that `typed` stands for. It loses only as many marks as it must to be sayable, so with the CMU dictionary
 * “mr.,” becomes "mr." and "left." becomes "left". A word that is not sayable at all loses those around it.
 */
function withoutPunctuation(typed: string, isSayable: IsSayable): string[] {
  if (isSayable(typed)) return [typed];
  const begin = (LEADING.exec(typed) as string[])[0].length;
  if (begin === typed.length) return [];
  const end = typed.search(TRAILING);
  for (let before = Math.min(begin, MAX_KEPT); before >= 0; before--) {
    for (let after = Math.min(typed.length - end, MAX_KEPT); after >= 0; after--) {
      const word = spellingsOf(typed.slice(begin - before, end + after)).find(isSayable);
      if (word !== undefined) return [word];
    }
  }
  const bare = typed.slice(begin, end);
  const pieces = bare.split(JOINT).filter(Boolean);
  const words = pieces.length > 1 ? pieces.flatMap((piece) => withoutPunctuation(piece, isSayable)) : [];
  return words.length > 0 && words.every(isSayable) ? words : [bare];
}

/** As it is, and with either kind of apostrophe, plain hyphens and no invisible characters. */
function spellingsOf(word: string): string[] {
  const plain = word
    .replace(/[‘’ʼ´`]/g, "'")
    .replace(/[‐‑]/g, '-')
    .replace(/\p{Cf}/gu, '');
  return [word, plain, plain.replaceAll("'", '’')];
}

/**
 * The phrases as they would be said. A phrase with several readings becomes several, which share its weight equally.
 * A phrase is never split, and what cannot be spoken stays in it as typed, so that it is lost whole and not changed.
 */
function speakPhrases(
  { path: file, phrases }: PhraseList,
  { language, spellingOf }: Speech & { language: string },
  warnings: Problem[],
): Phrase[] {
  const sample = [...new Set(phrases.flatMap(({ words }) => words))];
  const words = new TypedWords(languageOf(language, warnings), spellingOf, sample);
  const [unspoken, crowded] = [new Unspoken(), new Tally()];
  let pieces: Piece[] = [];
  const neighbours = new Neighbours(words, (word) => {
    for (const piece of word.pieces) pieces.push(piece);
  });
  const spoken = phrases.flatMap((phrase) => {
    pieces = [];
    for (const word of phrase.words) neighbours.add(words.of(word), 0);
    neighbours.endPassage();
    for (const { kind, readings } of pieces)
      if (kind === 'unspoken') unspoken.add(readings[0][0], phrase.line);
    const { readings, isAll } = combine(pieces);
    if (!isAll) crowded.add(phrase.words.join(' '), phrase.line);
    // A line of marks alone must not become the empty sentence.
    if (readings[0].length === 0) return [phrase];
    const weight = phrase.weight / readings.length;
    return readings.map((reading) => ({ ...phrase, words: reading, weight }));
  });
  warnings.push(...unspoken.problems(file, true, ''));
  if (crowded.count > 0) {
    const cause = `${plural(crowded.count, 'phrase has', 'phrases have')} over ${MAX_READINGS} readings, so later numbers get only their likeliest: ${crowded}`;
    const remedy = 'Write the numbers in words, or put them in a slot';
    warnings.push({ file, line: crowded.line, cause, remedy });
  }
  return spoken;
}

function combine(pieces: Piece[]): { readings: string[][]; isAll: boolean } {
  let readings: string[][] = [[]];
  let isAll = true;
  for (const { readings: ways } of pieces) {
    const fits = readings.length * ways.length <= MAX_READINGS;
    isAll &&= fits;
    if (fits && ways.length > 1)
      readings = readings.flatMap((before) => ways.map((way) => [...before, ...way]));
    else for (const reading of readings) reading.push(...ways[0]);
  }
  return { readings, isAll };
}

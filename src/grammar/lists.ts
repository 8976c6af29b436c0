import type { IsSayable } from '../lexicon/sayable.js';
import { InputError, type Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import type { Phrase, PhraseList } from './formats/phrase-list.js';
import { speakPhrases } from './phrases.js';
import { withoutPunctuation } from './punctuation.js';
import { phraseGraph, type WordGraph } from './word-graph.js';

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

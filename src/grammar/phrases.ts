import type { Problem } from '../support/errors.js';
import { plural } from '../support/text.js';
import { languageOf } from '../text/language.js';
import { Neighbours } from '../text/neighbours.js';
import type { Part } from '../text/parts.js';
import { Tally, Unspoken } from '../text/report.js';
import type { Speech } from '../text/speak.js';
import { TypedWords } from '../text/typed-words.js';
import type { Phrase, PhraseList } from './formats/phrase-list.js';

/** A judgement: readings multiply, and more than this many of one phrase only make the graph larger. */
const MAX_READINGS = 32;

/**
 * The phrases as they would be said. A phrase with several readings becomes several, which share its weight equally.
 * A phrase is never split, and what cannot be spoken stays in it as typed, so that it is lost whole and not changed.
 */
export function speakPhrases(
  { path: file, phrases }: PhraseList,
  { language, spellingOf }: Speech & { language: string },
  warnings: Problem[],
): Phrase[] {
  const sample = [...new Set(phrases.flatMap(({ words }) => words))];
  const words = new TypedWords(languageOf(language, warnings), spellingOf, sample);
  const [unspoken, crowded] = [new Unspoken(), new Tally()];
  let parts: Part[] = [];
  const neighbours = new Neighbours(words, (word) => {
    for (const part of word.parts) parts.push(part);
  });
  const spoken = phrases.flatMap((phrase) => {
    parts = [];
    for (const word of phrase.words) neighbours.add(words.of(word), 0);
    neighbours.endPassage();
    for (const { kind, readings } of parts)
      if (kind === 'unspoken') unspoken.add(readings[0][0], phrase.line);
    const { readings, isAll } = combine(parts);
    if (!isAll) crowded.add(phrase.words.join(' '), phrase.line);
    // A line of marks alone must not become the empty sentence.
    if (readings[0].length === 0) return [phrase];
    return readings.map((reading) => ({
      ...phrase,
      words: reading,
      weight: phrase.weight / readings.length,
    }));
  });
  warnings.push(...unspoken.problems(file, true, ''));
  if (crowded.count > 0) {
    const cause = `${plural(crowded.count, 'phrase has', 'phrases have')} over ${MAX_READINGS} readings, so later numbers get only their likeliest: ${crowded}`;
    warnings.push({
      file,
      line: crowded.line,
      cause,
      remedy: 'Write the numbers in words, or put them in a slot',
    });
  }
  return spoken;
}

function combine(parts: Part[]): { readings: string[][]; isAll: boolean } {
  let readings: string[][] = [[]];
  let isAll = true;
  for (const { readings: ways } of parts) {
    const fits = readings.length * ways.length <= MAX_READINGS;
    isAll &&= fits;
    if (fits && ways.length > 1)
      readings = readings.flatMap((before) => ways.map((way) => [...before, ...way]));
    else for (const reading of readings) reading.push(...ways[0]);
  }
  return { readings, isAll };
}

import type { TypedWord } from './typed-words.js';

/** A letter of each kind, to stand for the word after the marks. */
const STAND_INS = { upper: 'A', lower: 'a', digit: '1', other: '中' };
/** More marks in a row than this tell nothing new. */
const MAX_MARKS = 8;

/**
 * Gives the function that tells whether a sentence ends between two words. Unicode's rules (Standard Annex 29) look
 * only at the marks and at the kind of letter after them, so the segmenter is asked once for each such pair, and never
 * sees a long string. They know no abbreviations, and take a small letter to go on with the sentence, which is wrong in
 * a text that was typed without capitals.
 */
export function sentenceEnds(
  locale: string | undefined,
  hasCapitals: boolean,
): (word: TypedWord, next: TypedWord) => boolean {
  const segmenter = new Intl.Segmenter(locale ?? 'en', { granularity: 'sentence' });
  const verdicts = new Map<string, boolean>();
  return ({ hasStop, abbreviation, after }, next) => {
    if (!hasStop || abbreviation === 'beforeName') return false;
    if (abbreviation === 'beforeNumber' && next.first === 'digit') return false;
    if (abbreviation === 'mayEnd') return next.first === 'upper';
    const first = next.first === 'lower' && !hasCapitals ? 'upper' : next.first;
    // "Why?" she asked.
    if (first === 'lower' && /["”’'»)]$/.test(after)) return false;
    const sample = `a${after.slice(-MAX_MARKS).replace('…', '.')} ${STAND_INS[first]}`;
    if (!verdicts.has(sample)) verdicts.set(sample, [...segmenter.segment(sample)].length > 1);
    return verdicts.get(sample) as boolean;
  };
}

import { START, type Text } from './corpus.js';
import type { TypedWord, TypedWords } from './typed-words.js';

/** What a text shows of its writer's use of capitals. */
export interface Capitals {
  /** Whether its sentences begin with one. */
  areUsed: boolean;
  /** The word that is meant where `word` begins a sentence. */
  atStart(word: TypedWord): TypedWord;
}

/**
 * A vocabulary may have both "Will" and "will". At the start of a sentence the capital tells nothing, so the form is
 * taken that the text has more often elsewhere, and the small letter if it has neither. It takes linear time.
 */
export function findCapitals({ tokens }: Text, typed: TypedWord[], words: TypedWords): Capitals {
  const counts = new Int32Array(typed.length);
  let balance = 0;
  for (let at = 1; at < tokens.length; at++) {
    const before = tokens[at - 1];
    if (before !== START && !typed[before].hasStop) counts[tokens[at]]++;
    else if (typed[tokens[at]].first === 'upper') balance++;
    else if (typed[tokens[at]].first === 'lower') balance--;
  }
  const inside = new Map<string, number>();
  for (const [id, { bare }] of typed.entries()) inside.set(bare, (inside.get(bare) ?? 0) + counts[id]);

  const { spellings } = words;
  const meant = (word: TypedWord): TypedWord => {
    const { before, bare, after } = word;
    const lower = spellings.lower(bare);
    const isCapitalised = /^\p{Lu}(?!.*\p{Lu})/u.test(bare) && bare !== 'I' && !word.abbreviation;
    if (!isCapitalised || (inside.get(bare) ?? 0) > (inside.get(lower) ?? 0)) return word;
    const isEvident = spellings.spellingOf?.(lower) !== undefined || inside.has(lower);
    return isEvident ? words.of(before + lower + after) : word;
  };
  const found = new Map<TypedWord, TypedWord>();
  const atStart = (word: TypedWord): TypedWord => {
    if (!found.has(word)) found.set(word, meant(word));
    return found.get(word) as TypedWord;
  };
  return { areUsed: balance >= 0, atStart };
}

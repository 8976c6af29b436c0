import type { Spellings } from './spellings.js';

/** CLDR puts a soft hyphen between the parts of a compound, or in Thai a space of no width. */
const SEAM = /[\u00ad\u200b]/g;
/** Before and after a hyphen or a seam, and between two Chinese or Korean characters. */
const BETWEEN_PARTS = /(?<=[-\u00ad\u200b])|(?<=[\p{sc=Han}\p{sc=Hangul}])(?![-\u00ad\u200b])/u;

/**
 * A number that was spelled out, in the fewest words of the vocabulary, or nothing if they cannot make it up. It takes
 * time quadratic in the parts of a word, which are few. "zwei·hundert·fünf·und·zwanzig" may become "zweihundert
 * fünfundzwanzig". With `splitsHyphens`, "twenty five" is preferred to "twenty-five" where the vocabulary has both.
 */
export function inKnownWords(
  spelled: string,
  spellings: Spellings,
  splitsHyphens: boolean,
): string[] | undefined {
  const words: string[] = [];
  for (const compound of spelled.split(/\s+/).filter(Boolean)) {
    const parts = compound.split(BETWEEN_PARTS).filter(isNotEmpty);
    const apart = splitsHyphens ? parts.map((part) => spellings.find(joined([part]))) : [undefined];
    const found = apart.includes(undefined) ? fewestWords(parts, spellings) : (apart as string[]);
    if (!found) return undefined;
    for (const word of found) words.push(word);
  }
  return words;
}

/** The number's words, whether the vocabulary has them or not. */
export function inAnyWords(spelled: string, spellings: Spellings): string[] {
  return spelled
    .split(/[\s-]+/)
    .filter(isNotEmpty)
    .flatMap((word) => inKnownWords(word, spellings, false) ?? spellings.invent(joined([word])));
}

function fewestWords(parts: string[], spellings: Spellings): string[] | undefined {
  const best: (string[] | undefined)[] = [[]];
  for (let end = 1; end <= parts.length; end++) {
    for (let begin = 0; begin < end; begin++) {
      const before = best[begin];
      if (!before || before.length + 1 >= (best[end]?.length ?? Infinity)) continue;
      const word = spellings.find(joined(parts.slice(begin, end)));
      if (word !== undefined) best[end] = [...before, word];
    }
  }
  return best[parts.length];
}

function joined(parts: string[]): string {
  return parts.join('').replace(SEAM, '').replace(/-$/, '');
}

function isNotEmpty(part: string): boolean {
  return joined([part]) !== '';
}

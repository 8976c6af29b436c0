import type { IsSayable } from '../lexicon/sayable.js';

/** Marks that are not spoken. Those that are, such as & and %, or that set off a name, as in [unk], are not among them. */
const MARK = String.raw`[\p{Terminal_Punctuation}\p{Quotation_Mark}\p{Pd}\p{Zs}\p{Cf}…¡¿()（）•·*]`;
/** A sign or a point before a digit belongs to the number. */
const LEADING = new RegExp(String.raw`^(?:(?![-.,]\d)${MARK})*`, 'u');
const TRAILING = new RegExp(`(?<!${MARK})${MARK}*$`, 'u');
/** What joins two words with no space, unless both are numbers. */
const JOINT = /(?<!\d)[\p{Pd}\p{Zs},;…，、]+|[\p{Pd}\p{Zs},;…，、]+(?!\d)|\.{2,}/u;
/** A judgement: no word of a dictionary begins or ends with more marks than this. */
const MAX_KEPT = 2;

/**
 * The words that `typed` stands for. It loses only as many marks as it must to be sayable, so with the CMU dictionary
 * “mr.,” becomes "mr." and "left." becomes "left". A word that is not sayable at all loses those around it.
 */
export function withoutPunctuation(typed: string, isSayable: IsSayable): string[] {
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
  const parts = bare.split(JOINT).filter(Boolean);
  const words = parts.length > 1 ? parts.flatMap((part) => withoutPunctuation(part, isSayable)) : [];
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

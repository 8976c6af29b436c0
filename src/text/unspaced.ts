/** Scripts that put no space between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
/** Node 20's segmenter copies the whole string for each segment, so it gets this many characters at a time. */
const WINDOW = 256;

export function isUnspaced(text: string): boolean {
  return UNSPACED.test(text);
}

/**
 * Cuts text at the boundaries of words, in linear time. What is in other scripts stays together, as "3.5%" or "$NAME"
 * must.
 */
export function segmentWords(text: string, segmenter: Intl.Segmenter): string[] {
  const words: string[] = [];
  let wasOther = false;
  for (let at = 0; at < text.length; ) {
    const segments = [...segmenter.segment(text.slice(at, at + WINDOW))];
    // The window may end inside a word, so its last few are cut again with what follows.
    if (at + WINDOW < text.length) segments.length = Math.max(segments.length - 4, 1);
    for (const { segment } of segments) {
      const isOther = !isUnspaced(segment);
      if (isOther && wasOther) words[words.length - 1] += segment;
      else words.push(segment);
      wasOther = isOther;
      at += segment.length;
    }
  }
  return words;
}

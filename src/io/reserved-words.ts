export const SENTENCE_START = '<s>';
export const SENTENCE_END = '</s>';
/** In an n-gram model, all the words that it lacks. */
export const UNKNOWN_WORD = '<unk>';
/** What a grammar that rejects writes for speech outside it, as Vosk does. */
export const REJECTED_WORD = '[unk]';
/** What a grammar's back-off arcs read. */
export const BACK_OFF_SYMBOL = '#0';

/** What a vocabulary calls the word that stands for all those that it lacks, if it has one. */
export function unknownWordOf(has: (word: string) => boolean): string | undefined {
  return [REJECTED_WORD, UNKNOWN_WORD, '<UNK>'].find(has);
}

/** `<eps>` and `#0`, `#1`… mean something to a graph's decoder. `#hashtag` is an ordinary word. */
export function isReserved(symbol: string): boolean {
  return symbol === '<eps>' || isDisambig(symbol);
}

/** Whether it is one of the disambiguation symbols `#0`, `#1`… */
export function isDisambig(symbol: string): boolean {
  return symbol[0] === '#' && /^#\d+$/.test(symbol);
}

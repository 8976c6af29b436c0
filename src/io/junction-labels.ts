// A graph in parts is cut at junctions: arcs whose input labels say which part comes next, and in what phonetic context.
// The numbers are those of Kaldi's GrammarFst, which has them for left-biphone models.

/** Input labels from this one up are junctions. */
export const FIRST_JUNCTION = 10_000_000;

/**
 * A junction's symbol. A slot's part is entered on `BEGIN` and left on `END`. The calling part is left on the slot's own
 * symbol, from `FIRST_SLOT` up, and is entered again on `REENTER`.
 */
export const BEGIN = 1;
export const END = 2;
export const REENTER = 3;
export const FIRST_SLOT = 4;

/** Kaldi marks the states that leave a part with this final weight. They are not final. */
export const KALDI_JUNCTION_WEIGHT = 4096;

/** How a junction's symbol and context are packed into a label. All the parts of one graph must agree on it. */
export interface JunctionCode {
  /** In Kaldi's format, the number of `#nonterm_bos` in `phones.txt`. Otherwise 0. */
  offset: number;
  /** How many labels each symbol takes. It has one for each phonetic context, so this exceeds every context's number. */
  stride: number;
}

/** Kaldi's contexts are phones, and its stride is the next thousand above them. */
export function kaldiCode(offset: number): JunctionCode {
  return { offset, stride: 1000 * (Math.floor(offset / 1000) + 1) };
}

export function isKaldiCode({ offset }: JunctionCode): boolean {
  return offset > 0;
}

export function junctionLabel({ offset, stride }: JunctionCode, symbol: number, context: number): number {
  return FIRST_JUNCTION + (offset + symbol) * stride + context;
}

export function symbolOf({ offset, stride }: JunctionCode, label: number): number {
  return Math.floor((label - FIRST_JUNCTION) / stride) - offset;
}

export function contextOf({ stride }: JunctionCode, label: number): number {
  return (label - FIRST_JUNCTION) % stride;
}

/** The names of the symbols in Kaldi's `phones.txt`, from the offset on. The slots follow. */
export const KALDI_SYMBOLS = ['#nonterm_bos', '#nonterm_begin', '#nonterm_end', '#nonterm_reenter'];
export const KALDI_SLOT_PREFIX = '#nonterm:';

/** `$CONTACT`, `#nonterm:CONTACT` and `CONTACT` all name one slot. */
export function bareName(slot: string): string {
  return slot.replace(/^(\$|#nonterm:)(?=.)/s, '');
}

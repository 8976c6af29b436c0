import { WideHash } from '../../../support/wide-hash.js';
import { EPSILON } from '../../fst.js';
import type { ImplicitArcs } from '../../implicit-fst.js';
import type { Quantizer } from '../../quantizer.js';
import type { LabelStrings } from '../label-strings.js';
import { ExplorationStopped } from '../parallel/bulk-fst.js';
import { HASH, HEADER_WORDS, longNames, NEAR } from '../parallel/long-names.js';

// An element is four words: a source state's base and tag, its residual weight, and the first label of its residual
// output. Each further label takes four more, whose base is `MORE_OUTPUT`.
const TAG = 1;
const WEIGHT = 2;
const OUTPUT = 3;
const ELEMENT_WORDS = 4;
const MORE_OUTPUT = -2;

/** An output that is held back for longer than this is probably held back for ever. Real graphs hold back one or two. */
const MAX_DELAY = 64;

const hasher = new WideHash();
/** One number, seen as a float and as its bits. */
const cell = new Float32Array(1);
const cellBits = new Int32Array(cell.buffer);

/** Spells subsets out as long names, which mean the same on every thread, and reads them back. */
export class SubsetNames {
  /** The place of the subset being drafted. */
  private draftAt = 0;

  constructor(
    private readonly quantizer: Quantizer,
    private readonly strings: LabelStrings,
  ) {}

  open(): void {
    this.draftAt = longNames.extend(HEADER_WORDS);
  }

  /** Adds an element to the open subset. Elements must come in order of name. */
  draft(base: number, tag: number, residualWeight: number, residualOutput: number): void {
    if (this.strings.isLong(residualOutput)) {
      this.draftSpelled(base, tag, residualWeight, this.strings.labels(residualOutput));
      return;
    }
    const at = longNames.extend(ELEMENT_WORDS);
    const { words, floats } = longNames;
    words[at] = base;
    words[at + TAG] = tag;
    floats[at + WEIGHT] = residualWeight;
    words[at + OUTPUT] = residualOutput;
  }

  /** Closes the subset, and adds an arc into it. */
  commitAsArc(input: number, output: number, weight: number, into: ImplicitArcs): void {
    const { draftAt } = this;
    const { words, floats, length } = longNames;
    for (let at = draftAt + HEADER_WORDS; at < length; at += ELEMENT_WORDS)
      hasher.add(words[at], words[at + TAG], this.cellOf(floats[at + WEIGHT]), words[at + OUTPUT]);
    hasher.finish(words, draftAt + HASH);
    words[draftAt] = ~(length - draftAt);
    words[draftAt + NEAR] = nearBase(draftAt + HEADER_WORDS, length);
    into.add(input, output, weight, ~draftAt, words[draftAt + NEAR]);
  }

  /** Appends the elements of the subset that `base` names, each as an arc into its state that carries its residuals. */
  list(base: number, into: ImplicitArcs): void {
    const { words, floats } = longNames;
    for (let at = ~base + HEADER_WORDS, end = ~base + ~words[~base]; at < end; at += ELEMENT_WORDS) {
      const last = into.length - 1;
      if (words[at] === MORE_OUTPUT)
        into.output[last] = this.strings.concat(into.output[last], words[at + OUTPUT]);
      else into.add(0, words[at + OUTPUT], floats[at + WEIGHT], words[at], words[at + TAG]);
    }
  }

  /** The quantized weight as the bits of a float, since it may be too large for a 32-bit integer. */
  private cellOf(weight: number): number {
    cell[0] = this.quantizer.quantize(weight);
    return cellBits[0];
  }

  /** Writes a long residual output label by label, since its number in `strings` means nothing to another thread. */
  private draftSpelled(base: number, tag: number, residualWeight: number, [first, ...rest]: number[]): void {
    if (rest.length >= MAX_DELAY) throw new ExplorationStopped();
    this.draft(base, tag, residualWeight, first);
    for (const label of rest) this.draft(MORE_OUTPUT, 0, 0, label);
  }
}

/**
 * Picks the base that decides which unit, or shard, owns a subset. An arc that writes a word mostly jumps far, so an
 * element with no residual output probably lies near the subset's predecessor. Keeping the two together saves a message
 * between threads, and saves the decoder a cache miss. Of several such elements the middle one is taken, because a few
 * states, such as a grammar's end, come first or last in very many subsets.
 */
function nearBase(begin: number, end: number): number {
  const { words } = longNames;
  let numSettled = 0;
  for (let at = begin; at < end; at += ELEMENT_WORDS) numSettled += +(words[at + OUTPUT] === EPSILON);
  let at = begin;
  if (numSettled === 0) at += ELEMENT_WORDS * (((end - begin) / ELEMENT_WORDS - 1) >> 1);
  else
    for (let left = (numSettled - 1) >> 1; words[at + OUTPUT] !== EPSILON || left-- > 0; )
      at += ELEMENT_WORDS;
  while (words[at] === MORE_OUTPUT) at -= ELEMENT_WORDS;
  return Math.max(words[at], 0);
}

import type { ImplicitFst } from '../../fst/implicit-fst.js';
import { Quantizer } from '../../fst/quantizer.js';
import type { IntList } from '../../support/arrays.js';
import { WideHash } from '../../support/wide-hash.js';
import { ExplorationStopped, type LongNames, type PortableFst } from '../parallel/portable-fst.js';
import { Determinization } from './determinization.js';
import { Subsets } from './subsets.js';

/** An output that is held back for longer than this is probably held back for ever. Real graphs hold back one or two. */
const MAX_DELAY = 64;

/**
 * A determinization that a team can explore. It keeps no table of subsets: a subset is a long name, and the unit that
 * owns it knows whether it has been seen. Where it may have no end it only stops, and leaves the reason to `determinize`.
 */
export class PortableDeterminization extends Determinization implements PortableFst, LongNames {
  readonly longNames: LongNames = this;
  private readonly quantizer: Quantizer;
  private readonly hasher = new WideHash();
  /** One number, seen as a float and as its bits. */
  private readonly float = new Float32Array(1);
  private readonly bits = new Int32Array(this.float.buffer);

  constructor(source: ImplicitFst, delta: number) {
    super(source, new Subsets());
    this.quantizer = new Quantizer(source.semiring, delta);
  }

  warm(begin: number, end: number): void {
    this.source.warm?.(begin, end);
  }

  hash(subset: number, hash: Int32Array): void {
    const { subsets, hasher, strings } = this;
    for (let element = subsets.begin(subset), end = subsets.end(subset); element < end; element++) {
      const output = subsets.residualOutput[element];
      this.float[0] = this.quantizer.quantize(subsets.residualWeight[element]);
      hasher.add(subsets.base[element]);
      hasher.add(subsets.tag[element]);
      hasher.add(this.bits[0]);
      if (!strings.isLong(output)) hasher.add(output);
      else for (const word of this.spelled(output)) hasher.add(word);
    }
    hasher.finish(hash);
  }

  /** Each element is its base, its tag, the bits of its residual weight, and its residual output. */
  write(subset: number, into: IntList): void {
    const { subsets, strings } = this;
    for (let element = subsets.begin(subset), end = subsets.end(subset); element < end; element++) {
      const output = subsets.residualOutput[element];
      this.float[0] = subsets.residualWeight[element];
      into.push(subsets.base[element]);
      into.push(subsets.tag[element]);
      into.push(this.bits[0]);
      if (!strings.isLong(output)) into.push(output);
      else for (const word of this.spelled(output)) into.push(word);
    }
  }

  read(words: Int32Array, begin: number, end: number): number {
    for (let at = begin; at < end; at += 4 + Math.max(-words[at + 3], 0)) {
      let output = Math.max(words[at + 3], 0);
      for (let i = 0; i < -words[at + 3]; i++) output = this.strings.concat(output, words[at + 4 + i]);
      this.bits[0] = words[at + 2];
      this.subsets.draft(words[at], words[at + 1], this.float[0], output);
    }
    return this.subsets.commit();
  }

  forget(): void {
    this.subsets.clear();
    this.endingSubset = -1;
  }

  protected override conflict(): never {
    throw new ExplorationStopped();
  }

  /** An output of several labels has a number that only this copy knows, so it is spelled: minus its length, then the labels. */
  private spelled(output: number): number[] {
    const labels = this.strings.labels(output);
    if (labels.length > MAX_DELAY) throw new ExplorationStopped();
    return [-labels.length, ...labels];
  }
}

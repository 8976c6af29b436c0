import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { allocate } from '../../support/arrays.js';
import { inSlices } from '../../support/scratch.js';
import { ARC_BYTES, CONST_STATE_BYTES, type FstType, VECTOR_STATE_BYTES } from './layout.js';

/** Lays the states `[begin, end)` of a machine out as an OpenFst file has them. Each call overwrites the last one's bytes. */
export class BodyEncoder {
  private readonly words: Int32Array;
  private readonly floats: Float32Array;
  /** How many 32-bit words the current call has filled. */
  private length = 0;
  private arcsBefore = 0;

  /** No call may cover more states and arcs together than `maxSize`. */
  constructor(
    private readonly fst: PackedFst,
    maxSize: number,
  ) {
    this.words = allocate(Int32Array, (Math.max(CONST_STATE_BYTES, ARC_BYTES) / 4) * maxSize);
    this.floats = new Float32Array(this.words.buffer, 0, this.words.length);
  }

  /** The states' rows in the table of a `const` file, in which `arcsBefore` arcs precede this machine's first. */
  stateTable(begin: number, end: number, arcsBefore: number): Uint8Array {
    this.arcsBefore = arcsBefore;
    return this.bytesOf(this.addRows, begin, end);
  }

  /** The states' arcs. In a `vector` file, each state's final weight and arc count come just before its arcs. */
  arcs(begin: number, end: number, type: FstType): Uint8Array {
    const { firstArc } = this.fst;
    if (type === 'vector') return this.bytesOf(this.addStatesWithArcs, begin, end);
    return this.bytesOf(inSlices(this.addArcs), firstArc[begin], firstArc[end]);
  }

  private bytesOf(add: (begin: number, end: number) => void, begin: number, end: number): Uint8Array {
    this.length = 0;
    add(begin, end);
    return new Uint8Array(this.words.buffer, 0, 4 * this.length);
  }

  private readonly addRows = inSlices((begin, end) => {
    const { firstArc, finalWeight, input, output } = this.fst;
    const { words, floats, arcsBefore } = this;
    for (let state = begin, at = this.length; state < end; state++, at += CONST_STATE_BYTES / 4) {
      let numInputEpsilons = 0;
      let numOutputEpsilons = 0;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        numInputEpsilons += +(input[arc] === EPSILON);
        numOutputEpsilons += +(output[arc] === EPSILON);
      }
      floats[at] = finalWeight[state];
      words[at + 1] = arcsBefore + firstArc[state];
      words[at + 2] = firstArc[state + 1] - firstArc[state];
      words[at + 3] = numInputEpsilons;
      words[at + 4] = numOutputEpsilons;
    }
    this.length += (CONST_STATE_BYTES / 4) * (end - begin);
  });

  private readonly addStatesWithArcs = inSlices((begin, end) => {
    const { firstArc, finalWeight } = this.fst;
    for (let state = begin; state < end; state++) {
      this.floats[this.length] = finalWeight[state];
      this.words[this.length + 1] = firstArc[state + 1] - firstArc[state];
      this.words[this.length + 2] = 0;
      this.length += VECTOR_STATE_BYTES / 4;
      this.addArcs(firstArc[state], firstArc[state + 1]);
    }
  });

  private readonly addArcs = (begin: number, end: number): void => {
    const { input, output, weight, next } = this.fst;
    const { words, floats } = this;
    for (let arc = begin, at = this.length; arc < end; arc++, at += ARC_BYTES / 4) {
      words[at] = input[arc];
      words[at + 1] = output[arc];
      floats[at + 2] = weight[arc];
      words[at + 3] = next[arc];
    }
    this.length += (ARC_BYTES / 4) * (end - begin);
  };
}

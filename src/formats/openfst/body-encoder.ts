import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { ARC_BYTES, CONST_STATE_BYTES, type FstType, VECTOR_STATE_BYTES } from './layout.js';

/** Lays the states `[begin, end)` of a machine out as an OpenFst file has them. Each call overwrites the last one's bytes. */
export class BodyEncoder {
  private words = new Int32Array(0);
  private floats = new Float32Array(0);

  /** Their rows in the table of a `const` file, in which `arcsBefore` arcs come before the machine's first. */
  stateTable(fst: PackedFst, begin: number, end: number, arcsBefore: number): Uint8Array {
    const { firstArc, finalWeight, input, output } = fst;
    const bytes = this.reserve(CONST_STATE_BYTES * (end - begin));
    const { words, floats } = this;
    for (let state = begin, at = 0; state < end; state++, at += CONST_STATE_BYTES / 4) {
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
    return bytes;
  }

  /** Their arcs. In a `vector` file each state comes just before its own. */
  arcs(fst: PackedFst, begin: number, end: number, type: FstType): Uint8Array {
    const { firstArc, finalWeight, input, output, weight, next } = fst;
    const stateBytes = type === 'vector' ? VECTOR_STATE_BYTES : 0;
    const bytes = this.reserve(stateBytes * (end - begin) + ARC_BYTES * (firstArc[end] - firstArc[begin]));
    const { words, floats } = this;
    for (let state = begin, at = 0; state < end; ) {
      // Arcs with nothing between them are copied in one loop.
      const runEnd = stateBytes > 0 ? state + 1 : end;
      if (stateBytes > 0) {
        floats[at] = finalWeight[state];
        words[at + 1] = firstArc[runEnd] - firstArc[state];
        words[at + 2] = 0;
        at += VECTOR_STATE_BYTES / 4;
      }
      for (let arc = firstArc[state], last = firstArc[runEnd]; arc < last; arc++, at += ARC_BYTES / 4) {
        words[at] = input[arc];
        words[at + 1] = output[arc];
        floats[at + 2] = weight[arc];
        words[at + 3] = next[arc];
      }
      state = runEnd;
    }
    return bytes;
  }

  private reserve(numBytes: number): Uint8Array {
    if (numBytes > this.words.byteLength) {
      this.words = new Int32Array(Math.ceil(1.5 * (numBytes / 4)));
      this.floats = new Float32Array(this.words.buffer);
    }
    return new Uint8Array(this.words.buffer, 0, numBytes);
  }
}

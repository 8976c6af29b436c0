import { InputError } from '../../support/errors.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { EPSILON } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { filterArcs } from './map-arcs.js';
import { trim } from './trim.js';

/** Stands for both labels of a final weight that has become an arc. */
const FINAL = -1;

/**
 * Folds each arc's output, its weight or both into its input label, so that an algorithm for plain acceptors can
 * run on it, and unfolds them afterwards. Machines encoded by one encoder agree on their labels.
 *
 * Requires stored machines, and that the encoder which encoded one decodes it.
 *
 * Cost: O(V + E) each way.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 7, 0, 1);
 * const encoder = new Encoder({ labels: true });
 * const encoded = encoder.encode(builder.build());
 * [...encoded.output]; // => [1]
 * [...encoder.decode(encoded).output]; // => [7]
 */
export class Encoder {
  /** Label `n + 1` stands for the nth triple of an input, an output and the bits of a weight. */
  readonly triples = new SequenceTable();
  private readonly triple = new Int32Array(3);
  private readonly asFloats = new Float32Array(this.triple.buffer);

  constructor(readonly folds: { labels?: boolean; weights?: boolean }) {}

  /** Folded final weights become arcs to one new final state. */
  encode(fst: PackedFst): PackedFst {
    const { semiring, firstArc, input, output, weight, next, numStates } = fst;
    const { labels, weights } = this.folds;
    const packer = new FstPacker(semiring, numStates + 1, fst.numArcs + numStates);
    const add = (read: number, written: number, value: number, to: number): void => {
      this.triple[0] = read;
      this.triple[1] = labels ? written : EPSILON;
      this.asFloats[2] = weights ? value : semiring.one;
      const label = this.triples.intern(this.triple) + 1;
      packer.addArc(label, labels ? label : Math.max(written, EPSILON), weights ? semiring.one : value, to);
    };
    for (let state = 0; state < numStates; state++) {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
        add(input[arc], output[arc], weight[arc], next[arc]);
      if (weights && fst.isFinal(state)) add(FINAL, FINAL, fst.final(state), numStates);
      packer.endState(weights ? semiring.zero : fst.final(state));
    }
    if (weights && numStates > 0) packer.endState(semiring.one);
    return packer.finish(fst.start);
  }

  decode(encoded: PackedFst): PackedFst {
    const fst = encoded.copy();
    const { semiring, input, output, weight, next } = fst;
    const wasFinal = new Uint8Array(fst.numArcs);
    for (let arc = 0; arc < fst.numArcs; arc++) {
      if (input[arc] === EPSILON) continue;
      if (input[arc] > this.triples.size)
        throw new InputError({ cause: `the label ${input[arc]} is not one that the encoder gave out` });
      this.triple.set(this.triples.get(input[arc] - 1));
      wasFinal[arc] = +(this.triple[0] === FINAL && fst.outDegree(next[arc]) === 0);
      input[arc] = Math.max(this.triple[0], EPSILON);
      if (this.folds.labels) output[arc] = Math.max(this.triple[1], EPSILON);
      if (this.folds.weights) weight[arc] = semiring.times(weight[arc], this.asFloats[2]);
    }
    if (!wasFinal.includes(1)) return fst;
    const finalWeight = fst.finalWeight.slice();
    const kept = filterArcs(fst, (arc, state) => {
      if (!wasFinal[arc] || output[arc] !== EPSILON) return true;
      const ending = semiring.times(weight[arc], fst.final(next[arc]));
      finalWeight[state] = semiring.plus(finalWeight[state], ending);
      return false;
    });
    return trim(kept.with({ finalWeight }));
  }
}

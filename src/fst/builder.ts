import { accumulate, grown, IntList } from '../support/arrays.js';
import { Arcs } from './arcs.js';
import { NO_STATE } from './fst.js';
import { PackedFst } from './packed-fst.js';
import type { Semiring } from './semiring.js';

/**
 * Builds a machine from states and arcs added in any order. Each state keeps its arcs in the order given.
 *
 * Requires that `start` is set, and that every state named comes from `addState`. Neither is checked.
 *
 * Cost: amortized O(1) for each state or arc, and O(V + E) for `build`.
 *
 * @example
 * const builder = new FstBuilder(TROPICAL);
 * builder.start = builder.addState();
 * builder.setFinal(builder.addState());
 * builder.addArc(0, 1, 7, 0, 1); // from, input, output, weight, to
 * bestPaths(builder.build()); // => [{ input: [1], output: [7], weight: 0 }]
 */
export class FstBuilder {
  start = NO_STATE;
  numStates = 0;
  private finalWeight: Float32Array;
  private readonly source: IntList;
  private readonly arcs: Arcs;

  constructor(
    readonly semiring: Semiring,
    capacity = 16,
  ) {
    this.finalWeight = new Float32Array(capacity);
    this.source = new IntList(capacity);
    this.arcs = Arcs.withCapacity(capacity);
  }

  addState(): number {
    const state = this.numStates++;
    if (state === this.finalWeight.length) this.finalWeight = grown(this.finalWeight, state + 1);
    this.finalWeight[state] = this.semiring.zero;
    return state;
  }

  setFinal(state: number, weight: number = this.semiring.one): void {
    this.finalWeight[state] = weight;
  }

  addArc(from: number, input: number, output: number, weight: number, to: number): void {
    this.source.push(from);
    this.arcs.add(input, output, weight, to);
  }

  build(): PackedFst {
    const { arcs, numStates } = this;
    const source = this.source.view();
    const firstArc = new Int32Array(numStates + 1);
    for (let arc = 0; arc < source.length; arc++) firstArc[source[arc] + 1]++;
    accumulate(firstArc);
    const free = firstArc.slice();
    const { input, output, weight, next } = Arcs.withCapacity(source.length);
    for (let arc = 0; arc < source.length; arc++) {
      const to = free[source[arc]]++;
      input[to] = arcs.input[arc];
      output[to] = arcs.output[arc];
      weight[to] = arcs.weight[arc];
      next[to] = arcs.next[arc];
    }
    const { semiring, start } = this;
    const finalWeight = this.finalWeight.slice(0, numStates);
    return new PackedFst({ semiring, start, finalWeight, firstArc, input, output, weight, next });
  }
}

import { accumulate, grown, IntList } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { Arcs } from './arcs.js';
import { NO_STATE } from './fst.js';
import { PackedFst } from './packed-fst.js';
import type { Semiring } from './semiring.js';

/**
 * Builds a machine from states and arcs added in any order. Each state keeps its arcs in the order given.
 *
 * Requires whole numbers for labels, numbers for weights, and states that `addState` has given by the time of
 * `build`. It throws an `InputError` otherwise. With no `start` the machine is empty.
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
    requireState(state, this.numStates);
    requireWeight(weight);
    this.finalWeight[state] = weight;
  }

  addArc(from: number, input: number, output: number, weight: number, to: number): void {
    // Typed arrays would store anything else as 0, which is ε or the first state.
    if (!(isInteger(from) && isInteger(input) && isInteger(output) && isInteger(to))) {
      const given = [from, input, output, to].map(String).join(', ');
      throw new InputError({ cause: `an arc's states and labels must be whole numbers, not ${given}` });
    }
    requireWeight(weight);
    this.source.push(from);
    this.arcs.add(input, output, weight, to);
  }

  build(): PackedFst {
    const { arcs, numStates } = this;
    const source = this.source.view();
    const firstArc = new Int32Array(numStates + 1);
    if (this.start !== NO_STATE) requireState(this.start, numStates);
    for (let arc = 0; arc < source.length; arc++) {
      requireState(source[arc], numStates);
      requireState(arcs.next[arc], numStates);
      firstArc[source[arc] + 1]++;
    }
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

function requireState(state: number, numStates: number): void {
  if (isInteger(state) && state >= 0 && state < numStates) return;
  throw new InputError({ cause: `the machine has no state ${state}`, remedy: 'Add it with addState' });
}

function isInteger(value: number): boolean {
  return (value | 0) === value;
}

function requireWeight(weight: number): void {
  if (typeof weight !== 'number' || Number.isNaN(weight))
    throw new InputError({ cause: `a weight must be a number, not ${String(weight)}` });
}

import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { IntList, requireIndexable } from '../../support/arrays.js';

/**
 * Ends the walk round a cycle. Past it, sharing is left to determinization. A judgement, with no measurement on
 * record: it is longer than a pronunciation, and bounds the memory of a chain.
 */
export const MAX_CHAIN_LENGTH = 64;

/**
 * For each arc that writes, the input that must be read from there on: its own label, then those of the states
 * after it for as long as they offer no choice of label. Chains are numbered in lexicographic order. O(W L log W)
 * for W writing arcs and chains of length L.
 *
 * In a lexicon, the path -k:cat-> -ae:ε-> -t:ε-> gives its first arc the chain "k ae t".
 */
export class InputChains {
  /** For each writing arc, the number of its chain, and the other way round. */
  readonly ofArc: Int32Array;
  readonly arc: Int32Array;
  /** Chain `s` takes the steps `[firstStep[s], firstStep[s + 1])`, each a label read from a state. */
  private readonly firstStep: Int32Array;
  private readonly labels: Int32Array;
  private readonly states: Int32Array;

  constructor(fst: PackedFst) {
    const { arcs, firstStep, labels, states } = walk(fst);
    requireIndexable(arcs.length * MAX_CHAIN_LENGTH);
    const order = lexicographicOrder(labels, firstStep);
    this.ofArc = new Int32Array(fst.numArcs);
    this.arc = new Int32Array(arcs.length);
    this.firstStep = new Int32Array(arcs.length + 1);
    this.labels = new Int32Array(labels.length);
    this.states = new Int32Array(labels.length);
    for (let chain = 0, to = 0; chain < order.length; chain++) {
      const walked = order[chain];
      this.arc[chain] = arcs[walked];
      this.ofArc[arcs[walked]] = chain;
      for (let from = firstStep[walked]; from < firstStep[walked + 1]; from++, to++) {
        this.labels[to] = labels[from];
        this.states[to] = states[from];
      }
      this.firstStep[chain + 1] = to;
    }
  }

  label(chain: number, depth: number): number {
    return this.labels[this.firstStep[chain] + depth];
  }

  /** The state whose arcs read the label at `depth`. */
  state(chain: number, depth: number): number {
    return this.states[this.firstStep[chain] + depth];
  }

  /** How many labels two chains can read together, each keeping its last to go its own way on. */
  sharedDepth(a: number, b: number): number {
    const { firstStep } = this;
    const shorter = Math.min(firstStep[a + 1] - firstStep[a], firstStep[b + 1] - firstStep[b]);
    return Math.min(commonLength(this.labels, firstStep, a, b), shorter - 1);
  }
}

function lexicographicOrder(labels: Int32Array, firstStep: Int32Array): number[] {
  const labelAt = (chain: number, depth: number): number =>
    firstStep[chain] + depth < firstStep[chain + 1] ? labels[firstStep[chain] + depth] : -1;
  return Array.from(firstStep.subarray(1).keys()).sort((a, b) => {
    const common = commonLength(labels, firstStep, a, b);
    return labelAt(a, common) - labelAt(b, common);
  });
}

function commonLength(labels: Int32Array, firstStep: Int32Array, a: number, b: number): number {
  const limit = Math.min(firstStep[a + 1] - firstStep[a], firstStep[b + 1] - firstStep[b]);
  let length = 0;
  while (length < limit && labels[firstStep[a] + length] === labels[firstStep[b] + length]) length++;
  return length;
}

function walk(fst: PackedFst): Record<'arcs' | 'firstStep' | 'labels' | 'states', Int32Array> {
  const { firstArc, input, output, weight, next, semiring } = fst;
  const [arcs, firstStep, labels, states] = Array.from({ length: 4 }, () => new IntList(fst.numArcs));
  for (let arc = 0, source = 0; arc < fst.numArcs; arc++) {
    while (firstArc[source + 1] <= arc) source++;
    if (output[arc] === EPSILON) continue;
    arcs.push(arc);
    firstStep.push(labels.length);
    labels.push(input[arc]);
    states.push(source);
    for (
      let state = next[arc], length = 1;
      length < MAX_CHAIN_LENGTH && offersNoChoice(fst, state);
      length++
    ) {
      const onward = firstArc[state];
      labels.push(input[onward]);
      states.push(state);
      // A step that forks or weighs something has to be taken arc by arc, so it can only be the last.
      if (fst.outDegree(state) > 1 || weight[onward] !== semiring.one) break;
      state = next[onward];
    }
  }
  firstStep.push(labels.length);
  return { arcs: arcs.view(), firstStep: firstStep.view(), labels: labels.view(), states: states.view() };
}

function offersNoChoice(fst: PackedFst, state: number): boolean {
  const { firstArc, input, output } = fst;
  for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
    if (output[arc] !== EPSILON || input[arc] !== input[firstArc[state]]) return false;
  }
  return fst.outDegree(state) > 0 && !fst.isFinal(state);
}

import { allocate, IntList } from '../../../support/arrays.js';
import { inSlices } from '../../../support/scratch.js';
import { IndexSorter } from '../../../support/sort.js';
import { EPSILON } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';

/**
 * For each arc that writes, the input that must be read from there on: its own label, then those of the states
 * after it for as long as they offer no choice of label.
 *
 * In a lexicon, the path -k:cat-> -ae:ε-> -t:ε-> gives its first arc the chain "k ae t".
 */
export interface InputChains {
  /**
   * The chains in lexicographic order, each after an `END_OF_CHAIN` and the number of its arc. A chain is named by the
   * place of its first step. A word's whole pronunciation thus lies in one or two cache lines.
   */
  steps: Int32Array;
  /** For each writing arc, its chain. */
  ofArc: Int32Array;
}

/**
 * Longer than a pronunciation, this bounds a chain's memory and ends a cycle. Determinization shares what lies beyond.
 */
export const MAX_CHAIN_LENGTH = 64;

/** One step of a chain is two integers: a label, and at the offset `STATE` the state that reads it. */
export const STEP = 2;
export const STATE = 1;
/** Stands in the place of a label between two chains, and so comes before any label in their order. */
export const END_OF_CHAIN = -1;

/** O(W L log W) for W writing arcs and chains of length L. With `isShared`, the result is in shared memory. */
export function findInputChains(fst: PackedFst, isShared = false): InputChains {
  const { walked, chains } = walk(fst);
  sortChainsInPlace(walked, chains);
  const steps = allocate(Int32Array, walked.length, isShared);
  const ofArc = allocate(Int32Array, fst.numArcs, isShared);
  let to = 0;
  inSlices((begin, end) => {
    for (let i = begin; i < end; i++) {
      let from = chains[i] - STEP;
      ofArc[walked[from + STATE]] = to + STEP;
      do {
        steps[to++] = walked[from++];
        steps[to++] = walked[from++];
      } while (walked[from] !== END_OF_CHAIN);
    }
  })(0, chains.length);
  steps[to] = END_OF_CHAIN;
  return { steps, ofArc };
}

/** The chains, laid out as `steps` but in the order of their arcs, and their places. */
function walk(fst: PackedFst): { walked: Int32Array; chains: Int32Array } {
  const { firstArc, input, output, weight, next, semiring } = fst;
  const [walked, chains] = [new IntList(8 * fst.numArcs), new IntList(fst.numArcs)];
  const addStep = (label: number, state: number): void => {
    walked.push(label);
    walked.push(state);
  };
  const addChain = (source: number, arc: number): void => {
    addStep(END_OF_CHAIN, arc);
    chains.push(walked.length);
    addStep(input[arc], source);
    for (
      let state = next[arc], length = 1;
      length < MAX_CHAIN_LENGTH && offersNoChoice(fst, state);
      length++
    ) {
      const onward = firstArc[state];
      addStep(input[onward], state);
      // A step that forks or weighs something has to be taken arc by arc, so it can only be the last.
      if (fst.outDegree(state) > 1 || weight[onward] !== semiring.one) break;
      state = next[onward];
    }
  };
  for (let arc = 0, source = 0; arc < fst.numArcs; arc++) {
    while (firstArc[source + 1] <= arc) source++;
    if (output[arc] !== EPSILON) addChain(source, arc);
  }
  walked.push(END_OF_CHAIN);
  return { walked: walked.view(), chains: chains.view() };
}

function offersNoChoice(fst: PackedFst, state: number): boolean {
  const { firstArc, input, output } = fst;
  for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
    if (output[arc] !== EPSILON || input[arc] !== input[firstArc[state]]) return false;
  }
  return fst.outDegree(state) > 0 && !fst.isFinal(state);
}

/** Sorts the chains by their first two labels, then each run of those that agree by the next two, and so on. */
function sortChainsInPlace(walked: Int32Array, chains: Int32Array): void {
  const [first, second, unsorted] = [0, 1, 2].map(() => new Int32Array(chains.length));
  const sorter = new IndexSorter();
  /** Triples of a run's bounds, and of how far into its chains they agree. */
  const runs = [0, chains.length, 0];
  const readLabels = (begin: number, end: number, offset: number): void => {
    for (let i = begin; i < end; i++) {
      const step = chains[i] + offset;
      unsorted[i] = chains[i];
      first[i] = walked[step];
      second[i] = walked[step] === END_OF_CHAIN ? END_OF_CHAIN : walked[step + STEP];
    }
  };
  const arrange = (order: Int32Array, begin: number, end: number, offset: number): void => {
    for (let i = begin, run = begin; i < end; i++) {
      const from = order[i - begin];
      const following = i + 1 < end ? order[i + 1 - begin] : from;
      chains[i] = unsorted[from];
      if (following !== from && first[following] === first[from] && second[following] === second[from])
        continue;
      if (i > run && second[from] !== END_OF_CHAIN) runs.push(run, i + 1, offset + 2 * STEP);
      run = i + 1;
    }
  };
  for (let at = 0; at < runs.length; at += 3) {
    readLabels(runs[at], runs[at + 1], runs[at + 2]);
    arrange(sorter.sort(runs[at], runs[at + 1], first, second), runs[at], runs[at + 1], runs[at + 2]);
  }
}

import { EPSILON, NO_STATE } from '../fst/fst.js';
import { balancedPotentials } from '../fst/ops/balance-weights.js';
import { reweight } from '../fst/ops/reweight.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { allocate } from '../support/arrays.js';
import { inSlices } from '../support/scratch.js';

/** Weights are stored as 32-bit floats, so probabilities that sum to 1 miss it by about this much. */
const ROUNDING = 1e-5;

/**
 * For each word, the total probability of the ways in which P̃ says it: 2 for a word with two pronunciations.
 *
 * P̃ changes a path's mass by just these factors if all words begin at one state, and each other state's arcs sum to 1.
 * Otherwise, as with silence probabilities for each word, this gives `undefined`.
 */
export function wordMasses(P: PackedFst): Float64Array | undefined {
  const { firstArc, output, weight, finalWeight } = P;
  const masses = new Float64Array(1 + output.reduce((most, word) => Math.max(most, word), 0));
  let boundary = NO_STATE;
  for (let state = 0; state < P.numStates; state++) {
    let [silentMass, numWriting] = [0, 0];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const mass = weight[arc] === 0 ? 1 : Math.exp(-weight[arc]);
      if (output[arc] === EPSILON) silentMass += mass;
      else masses[output[arc]] += mass;
      numWriting += +(output[arc] !== EPSILON);
    }
    if (numWriting === 0) {
      if (Math.abs(silentMass + Math.exp(-finalWeight[state]) - 1) > ROUNDING) return undefined;
    } else {
      if (boundary !== NO_STATE || silentMass > 0 || (P.isFinal(state) && finalWeight[state] !== 0))
        return undefined;
      boundary = state;
    }
  }
  return masses;
}

/**
 * Pushes G's weights so that det(P̃ ∘ G) comes out pushed in the log semiring. Determinization gives each state of a
 * prefix tree a mass of 1, so only the states between words have to be evened out, and those are G's. G has a tenth
 * of the states, and its potentials fit in the processor's cache. Costs one `balanceWeights` of G.
 */
export function pushGrammar(G: PackedFst, masses: Float64Array): PackedFst {
  if (G.start === NO_STATE) return G;
  const costOf = new Float32Array(masses.map((mass) => -Math.log(mass))).fill(0, EPSILON, EPSILON + 1);
  const weight = allocate(Float32Array, G.numArcs);
  inSlices((begin, end) => {
    for (let arc = begin; arc < end; arc++)
      weight[arc] = G.input[arc] < costOf.length ? G.weight[arc] + costOf[G.input[arc]] : Infinity;
  })(0, weight.length);
  return reweight(G, balancedPotentials(G.with({ weight })));
}

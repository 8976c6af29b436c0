import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { balancedPotentials } from '../ops/balance-weights.js';
import { reweight } from '../ops/reweight.js';
import { allocate } from '../support/arrays.js';

/** Weights are stored as 32-bit floats, so probabilities that sum to 1 miss it by about this much. */
const ROUNDING = 1e-5;

/**
 * For each word, the total probability of the ways in which P̃ says it: 2 for a word with two pronunciations.
 *
 * That is all that P̃ does to a path's mass if every word begins at one state, and every other state's arcs sum to 1.
 * Otherwise, as with silence probabilities for each word, this gives `undefined`.
 */
export function wordMasses(P: PackedFst): Map<number, number> | undefined {
  const { firstArc, output, weight, finalWeight } = P;
  const masses = new Map<number, number>();
  let boundary = NO_STATE;
  for (let state = 0; state < P.numStates; state++) {
    let [silentMass, numWriting] = [0, 0];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const mass = weight[arc] === 0 ? 1 : Math.exp(-weight[arc]);
      if (output[arc] === EPSILON) silentMass += mass;
      else masses.set(output[arc], (masses.get(output[arc]) ?? 0) + mass);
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
export function pushGrammar(G: PackedFst, masses: Map<number, number>): PackedFst {
  if (G.start === NO_STATE) return G;
  let lastWord = 0;
  for (const word of masses.keys()) lastWord = Math.max(lastWord, word);
  const costOf = new Float32Array(lastWord + 1).fill(Infinity, 1);
  for (const [word, mass] of masses) costOf[word] = -Math.log(mass);
  const weight = allocate(Float32Array, G.numArcs);
  for (let arc = 0; arc < weight.length; arc++)
    weight[arc] = G.input[arc] <= lastWord ? G.weight[arc] + costOf[G.input[arc]] : Infinity;
  return reweight(G, balancedPotentials(G.with({ weight })));
}

import { allocate } from '../../support/arrays.js';
import { NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { reweight } from './reweight.js';

// These constants trade time for how even the masses come out. None of them can change a path's cost.

/** Iteration stops when values change by less than this on average… */
const SETTLED = 1e-6;
/** …or by less than this, once it has visited so many arcs (`CHEAP_WORK`) that further sweeps would slow the build. */
const NEARLY_SETTLED = 1e-2;
const CHEAP_WORK = 3e6;
const MAX_SWEEPS = 150;
/** A small machine may take this many sweeps. Where arcs lead to lower states, a sweep carries a change only one arc. */
const MAX_CHEAP_SWEEPS = 5000;
/** A machine that has not settled by now may be periodic, and would oscillate for ever undamped. */
const DAMP_FROM_SWEEP = 30;
/** Keeping half of each old value damps an oscillation of any period fastest. */
const PERIODIC_DAMPING = 0.5;
/** Keeping this share of each old value damps the oscillation of a large grammar, and saves a quarter of its sweeps. */
const DAMPING = 0.15;
/** Costs and values are clamped so that products stay finite. Any finite potential keeps path costs. */
const MAX_COST = 80;
const MAX_VALUE = 1e150;

/**
 * Pushes weights in the log semiring when the total mass may be infinite, as a back-off grammar's is. Every path
 * keeps its cost, and every state is left with nearly the same outgoing mass λ.
 *
 * With each final state joined back to the start, the arc probabilities form a matrix whose dominant eigenvalue is
 * λ and whose eigenvector gives the potentials. `fst` must be trim, with costs for weights. O(V + E) for each of a
 * bounded number of sweeps.
 *
 * Take one path of two arcs that cost 6 and 0, with a final cost of 0. Joined back to the start, it is a cycle of
 * three steps that costs 6. Each step ends up with a cost of 2, so λ = exp(-2). `pushWeights` would leave all 6 on
 * the first arc. It needs the sum of all paths from each state, which cycles of mass 1 or more do not have.
 */
export function balanceWeights(fst: PackedFst): PackedFst {
  return fst.start === NO_STATE ? fst : reweight(fst, balancedPotentials(fst));
}

/** The potentials by which `balanceWeights` reweights a machine that is not empty. The start's is 0. */
export function balancedPotentials(fst: PackedFst): Float64Array {
  const value = new Eigenproblem(fst).solve();
  const atStart = value[fst.start];
  for (let state = 0; state < value.length; state++) value[state] = Math.log(atStart / value[state]);
  return value;
}

/** Gauss-Seidel sweeps from the last state to the first, with λ steered so that the vector neither grows nor shrinks. */
class Eigenproblem {
  private readonly probability: Float32Array;
  private readonly ending: Float32Array;
  private readonly value: Float64Array;
  /** The last sweep's mean relative change, with and without its sign. */
  private drift = 0;
  private unrest = Infinity;

  constructor(private readonly fst: PackedFst) {
    this.probability = toProbabilities(fst.weight);
    this.ending = toProbabilities(fst.finalWeight);
    this.value = new Float64Array(fst.numStates).fill(1);
  }

  solve(): Float64Array {
    let { lambda, reach } = this.firstGuess();
    const firstReach = reach;
    let lastSwing = Infinity;
    const maxSweeps = Math.min(Math.max(MAX_SWEEPS, CHEAP_WORK / this.fst.numArcs), MAX_CHEAP_SWEEPS);
    for (let sweep = 0; sweep < maxSweeps; sweep++) {
      const isCostly = sweep * this.fst.numArcs >= CHEAP_WORK;
      if (this.unrest < (isCostly ? NEARLY_SETTLED : SETTLED)) break;
      const driftBefore = this.drift;
      this.sweep(lambda, isCostly ? DAMPING : sweep >= DAMP_FROM_SWEEP ? PERIODIC_DAMPING : 0);
      if (this.drift * driftBefore < 0) {
        const swing = Math.abs(this.drift - driftBefore);
        if (swing > lastSwing / 2) reach *= 2;
        lastSwing = swing;
      } else if (!isCostly && sweep >= DAMP_FROM_SWEEP) {
        // Oscillation has shrunk the steps of λ. They must grow again, or λ would stay where it was left.
        reach = Math.max(0.8 * reach, firstReach);
      }
      lambda *= Math.exp(this.drift / reach);
    }
    return this.value;
  }

  /** λ from the states' own masses, and its reach: over how many arcs one sweep carries a change in λ. */
  private firstGuess(): { lambda: number; reach: number } {
    const { firstArc, next, numStates } = this.fst;
    const { probability, ending } = this;
    const depth = new Float32Array(numStates);
    let totalLogMass = 0;
    let totalDepth = 0;
    for (let state = numStates - 1; state >= 0; state--) {
      let mass = ending[state];
      let ahead = 0;
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        mass += probability[arc];
        if (next[arc] > state) ahead += probability[arc] * depth[next[arc]];
      }
      if (mass === 0) continue;
      depth[state] = 1 + ahead / mass;
      totalDepth += depth[state];
      totalLogMass += Math.abs(mass - 1) < 1e-4 ? 0 : Math.log(mass);
    }
    return { lambda: Math.exp(totalLogMass / numStates), reach: (1.5 * totalDepth) / numStates };
  }

  private readonly sweep = (lambda: number, damping: number): void => {
    const { firstArc, next, start, numStates } = this.fst;
    const { probability, ending, value } = this;
    const share = (1 - damping) / lambda;
    let drift = 0;
    let unrest = 0;
    for (let state = numStates - 1; state >= 0; state--) {
      let sum = ending[state] * value[start];
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
        sum += probability[arc] * value[next[arc]];
      const old = value[state];
      const updated = Math.min(Math.max(share * sum + damping * old, 1 / MAX_VALUE), MAX_VALUE);
      const change = (updated - old) / (updated + old);
      drift += change;
      unrest += Math.abs(change);
      value[state] = updated;
    }
    this.drift = (2 * drift) / numStates;
    this.unrest = (2 * unrest) / numStates;
  };
}

function toProbabilities(costs: Float32Array): Float32Array {
  const probabilities = allocate(Float32Array, costs.length);
  for (let i = 0; i < costs.length; i++) {
    const cost = costs[i];
    if (cost === 0) probabilities[i] = 1;
    else if (cost !== Infinity) probabilities[i] = Math.exp(-Math.min(Math.max(cost, -MAX_COST), MAX_COST));
  }
  return probabilities;
}

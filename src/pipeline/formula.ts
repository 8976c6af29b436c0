import { type AcousticModel, lastTransitionLabel } from '../components/acoustic-model.js';
import type { ContextTransducer } from '../components/context.js';
import { CtcTopology } from '../components/ctc-topology.js';
import { keepsPushing } from '../components/hmm.js';
import type { CtcModel } from '../components/models/ctc.js';
import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import { balanceWeights } from '../ops/balance-weights.js';
import { compose, composeSharingPrefixes } from '../ops/compose/compose.js';
import { contractEpsilons } from '../ops/contract-epsilons.js';
import { determinize } from '../ops/determinize/determinize.js';
import { foldEpsilons } from '../ops/fold-epsilons.js';
import { minimizeInPlace } from '../ops/minimize/merge-states.js';
import { pushWeights } from '../ops/push-weights.js';
import { relabelInPlace } from '../ops/relabel.js';
import { trim } from '../ops/trim.js';
import type { Settings } from './plan.js';

/** One step of the formula, from the graph so far to the next. */
export type Step = [name: string, apply: (graph: PackedFst) => PackedFst, isNeeded?: () => boolean];

export interface Cascade {
  P: PackedFst;
  C: ContextTransducer;
  /** H̃ holds only the HMMs that C̃ has been asked for, so it is made late. */
  H(): PackedFst;
}

/**
 * N = Πε(min(det(H̃ ∘ det(C̃ ∘ det(P̃ ∘ G))))), as steps that start from G.
 *
 * The middle det is left to the last one, which gives the same machine with or without it; done early, it would
 * hold words back for a whole phone and so duplicate states.
 *
 * Log pushing is done on the smallest machine that holds every cycle: C̃ has no weights, the usual H̃ is
 * stochastic, and determinization in the log semiring keeps each state's mass.
 */
export function formula({ P, C, H }: Cascade, { push, transitionScale }: Settings): Step[] {
  const steps: (Step | false)[] = [
    ['det-PG', (G) => pronounce(P, G)],
    push === 'log' && ['push-PG', balanceWeights],
    ['CPG', (PG) => materialize(compose(C, PG))],
    ['det-HCPG', (CPG) => materialize(determinize(compose(H(), CPG)))],
    push === 'log' && ['push-HCPG', balanceWeights, () => !keepsPushing(C.model, transitionScale)],
    push === 'tropical' && ['push-HCPG', (HCPG) => pushWeights(HCPG.with({ semiring: TROPICAL }))],
    ['min-HCPG', minimizeInPlace],
    ['N', (HCPG) => eraseDisambig(HCPG, C.model, C.disambig.length)],
  ];
  return steps.filter((step) => step !== false);
}

/**
 * For a CTC model, T ∘ Πε(min(det(P̃ ∘ G))). Each word is moved onto the first frame of a token, the only place
 * where sherpa-onnx looks for it. k2 takes a frame on every arc, so for it no ε-arc is left.
 */
export function ctcFormula({ P, C }: Cascade, { push, target }: Settings): Step[] {
  const model = C.model as CtcModel;
  const tokenOf = Int32Array.from({ length: Math.max(model.numPdfs, ...C.disambig) + 1 }, (_, label) =>
    C.disambig.includes(label) ? 0 : label,
  );
  const erase = (PG: PackedFst): PackedFst =>
    contractEpsilons(
      foldEpsilons(relabelInPlace(PG, 'input', tokenOf).with({ semiring: TROPICAL }), 'writing'),
    );
  const steps: (Step | false)[] = [
    ['det-PG', (G) => pronounce(P, G)],
    push !== 'none' && ['push-PG', push === 'log' ? balanceWeights : pushWeights],
    ['min-PG', minimizeInPlace],
    ['N', (PG) => (target === 'k2' ? foldEpsilons(erase(PG), 'all') : erase(PG))],
    ['TLG', (N) => trim(materialize(compose(new CtcTopology(model, TROPICAL, N.numArcs), N)))],
  ];
  return steps.filter((step) => step !== false);
}

function pronounce(P: PackedFst, G: PackedFst): PackedFst {
  return trim(materialize(determinize(composeSharingPrefixes(P, G))));
}

/** Πε: the disambiguation symbols become ε, and those ε-arcs that can go for free do. Two threads will write the result. */
function eraseDisambig(graph: PackedFst, model: AcousticModel, numDisambig: number): PackedFst {
  const lastTransition = lastTransitionLabel(model);
  const newLabel = Int32Array.from({ length: lastTransition + 1 + numDisambig }, (_, label) =>
    label > lastTransition ? 0 : label,
  );
  return contractEpsilons(relabelInPlace(graph, 'input', newLabel), true);
}

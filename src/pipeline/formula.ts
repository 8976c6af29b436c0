import { type AcousticModel, lastTransitionLabel } from '../components/acoustic-model.js';
import type { ContextTransducer } from '../components/context.js';
import { CtcTopology } from '../components/ctc-topology.js';
import { keepsPushing } from '../components/hmm.js';
import type { CtcModel } from '../components/models/ctc.js';
import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { balanceWeights } from '../ops/balance-weights.js';
import { compose, composeSharingPrefixes } from '../ops/compose/compose.js';
import { contractEpsilons } from '../ops/contract-epsilons.js';
import { determinize } from '../ops/determinize/determinize.js';
import { foldEpsilons } from '../ops/fold-epsilons.js';
import { minimizeInPlace } from '../ops/minimize/merge-states.js';
import { pushWeights } from '../ops/push-weights.js';
import { relabelInPlace } from '../ops/relabel.js';
import { trim } from '../ops/trim.js';
import type { Settings, Target } from '../targets/target.js';

/** One step of the formula, from the graph so far to the next. */
export interface Step {
  /** The stage's name in reports, baselines and `output.keep`. */
  name: string;
  apply(graph: PackedFst): PackedFst;
  /** Asked when the step's turn comes, since earlier steps can decide it. By default it is needed. */
  isNeeded?(): boolean;
  /** Whether this is where P̃ meets G, so that a failure is the dictionary's or the grammar's and not the model's. */
  meetsGrammar?: boolean;
  /** Such a step needs little memory, so none is freed for it. */
  onlyReweights?: boolean;
}

/** The machines that are composed with G. */
export interface Cascade {
  P: PackedFst;
  C: ContextTransducer;
  /** H̃ holds only the HMMs that C̃ has been asked for, so it is made late. */
  H(): PackedFst;
  /** The names of what P̃ reads and C̃ writes. */
  phones: SymbolTable;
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
    lexiconStep(P),
    push === 'log' && { name: 'push-PG', apply: balanceWeights, onlyReweights: true },
    { name: 'CPG', apply: (PG) => materialize(compose(C, PG)) },
    { name: 'det-HCPG', apply: (CPG) => materialize(determinize(compose(H(), CPG))) },
    push !== 'none' && {
      name: 'push-HCPG',
      apply: push === 'log' ? balanceWeights : (HCPG) => pushWeights(HCPG.with({ semiring: TROPICAL })),
      isNeeded: () => push === 'tropical' || !keepsPushing(C.model, transitionScale),
      onlyReweights: true,
    },
    { name: 'min-HCPG', apply: minimizeInPlace },
    { name: 'N', apply: (HCPG) => eraseDisambig(HCPG, C.model, C.disambig.length) },
  ];
  return steps.filter((step) => step !== false);
}

/**
 * For a CTC model, T ∘ Πε(min(det(P̃ ∘ G))). Each word is moved onto the first frame of a token, the only place
 * where sherpa-onnx looks for it. For a decoder that takes a frame on every arc, no ε-arc is left.
 */
export function ctcFormula({ P, C }: Cascade, { push }: Settings, { isEpsilonFree }: Target): Step[] {
  const model = C.model as CtcModel;
  const tokenOf = Int32Array.from({ length: Math.max(model.numPdfs, ...C.disambig) + 1 }, (_, label) =>
    C.disambig.includes(label) ? 0 : label,
  );
  const erase = (PG: PackedFst): PackedFst =>
    contractEpsilons(
      foldEpsilons(relabelInPlace(PG, 'input', tokenOf).with({ semiring: TROPICAL }), 'writing'),
    );
  const steps: (Step | false)[] = [
    lexiconStep(P),
    push !== 'none' && {
      name: 'push-PG',
      apply: push === 'log' ? balanceWeights : pushWeights,
      onlyReweights: true,
    },
    { name: 'min-PG', apply: minimizeInPlace },
    { name: 'N', apply: (PG) => (isEpsilonFree ? foldEpsilons(erase(PG), 'all') : erase(PG)) },
    { name: 'TLG', apply: (N) => trim(materialize(compose(new CtcTopology(model, TROPICAL, N.numArcs), N))) },
  ];
  return steps.filter((step) => step !== false);
}

/** det(P̃ ∘ G), with which both formulas begin. */
function lexiconStep(P: PackedFst): Step {
  return {
    name: 'det-PG',
    apply: (G) => trim(materialize(determinize(composeSharingPrefixes(P, G)))),
    meetsGrammar: true,
  };
}

/** Πε: the disambiguation symbols become ε, and those ε-arcs that can go for free do. Two threads will write the result. */
function eraseDisambig(graph: PackedFst, model: AcousticModel, numDisambig: number): PackedFst {
  const lastTransition = lastTransitionLabel(model);
  const newLabel = Int32Array.from({ length: lastTransition + 1 + numDisambig }, (_, label) =>
    label > lastTransition ? 0 : label,
  );
  return contractEpsilons(relabelInPlace(graph, 'input', newLabel), true);
}

import { lastTransitionLabel } from '../acoustic/acoustic-model.js';
import type { CtcModel } from '../acoustic/ctc/model.js';
import { balanceWeights } from '../fst/ops/balance-weights.js';
import { contractEpsilons } from '../fst/ops/contract-epsilons.js';
import { relabelInPlace } from '../fst/ops/map-arcs.js';
import { minimizeInParallel } from '../fst/ops/parallel/minimize.js';
import { pushWeights } from '../fst/ops/push-weights.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { Settings, Target } from '../targets/target.js';
import type { Team } from '../threads/team.js';
import { composeTopology, determinizePG, foldForDecoder } from './compositions.js';
import type { ContextTransducer } from './context.js';
import { keepsPushing } from './hmm.js';
import type { Junctions } from './parts/junctions.js';
import { pushGrammar, wordMasses } from './push-grammar.js';

/** One step of the formula, from the graph so far to the next. */
export interface Step {
  /** The stage's name in reports, baselines and `output.keep`. */
  name: string;
  apply(graph: PackedFst): PackedFst | Promise<PackedFst>;
  /** Asked when the step's turn comes, since earlier steps can decide it. By default it is needed. */
  isNeeded?(): boolean;
  /** Whether this is where P̃ meets G, so that a failure is the dictionary's or the grammar's and not the model's. */
  meetsGrammar?: boolean;
}

/** The machines that are composed with G, and the threads that do it. */
export interface Cascade {
  team: Team;
  P: PackedFst;
  C: ContextTransducer;
  /** det(H̃ ∘ C̃ ∘ PG). H̃ holds only the HMMs that PG asks C̃ for, so it is made here. */
  determinizeHC(PG: PackedFst): Promise<PackedFst>;
  /** The names of what P̃ reads and C̃ writes. */
  phones: SymbolTable;
  /** Where a part of a graph is cut. */
  junctions?: Junctions;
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
export function formula(cascade: Cascade, { push, transitionScale }: Settings): Step[] {
  const { team, C, determinizeHC } = cascade;
  return [
    ...lexiconSteps(cascade, push === 'log'),
    { name: 'det-HCPG', apply: determinizeHC },
    {
      name: 'push-HCPG',
      apply: push === 'log' ? balanceWeights : pushWeights,
      isNeeded: () => push === 'tropical' || (push === 'log' && !keepsPushing(C.model, transitionScale)),
    },
    { name: 'min-HCPG', apply: (HCPG) => minimizeInParallel(team, HCPG) },
    { name: 'N', apply: (HCPG) => contractEpsilons(team, eraseDisambig(HCPG, cascade)) },
  ];
}

/** For a CTC model, T ∘ Πε(min(det(P̃ ∘ G))). The parts of a graph get T when they are linked. */
export function ctcFormula(cascade: Cascade, model: CtcModel, { push }: Settings, target: Target): Step[] {
  const { team, C, phones, junctions } = cascade;
  const tokenOf = Int32Array.from({ length: phones.nextLabel }, (_, label) =>
    C.disambig.includes(label) ? 0 : (junctions?.labelOf(label) ?? label),
  );
  const erase = (PG: PackedFst): PackedFst =>
    relabelInPlace(PG, 'input', tokenOf).with({ semiring: TROPICAL });
  return [
    ...lexiconSteps(cascade, push === 'log'),
    { name: 'push-PG', apply: pushWeights, isNeeded: () => push === 'tropical' },
    { name: 'min-PG', apply: (PG) => minimizeInParallel(team, PG) },
    { name: 'N', apply: (PG) => foldForDecoder(team, erase(PG), target.isEpsilonFree) },
    { name: 'TLG', apply: (N) => composeTopology(team, model.asTokens(), N), isNeeded: () => !junctions },
  ];
}

/** det(P̃ ∘ G), with which both formulas begin. For most lexicons, pushing G leaves nothing to push in the result. */
function lexiconSteps({ team, P }: Cascade, isLogPushed: boolean): Step[] {
  const masses = isLogPushed ? wordMasses(P) : undefined;
  const steps: (Step | false | undefined)[] = [
    masses && { name: 'push-G', apply: (G) => pushGrammar(G, masses) },
    { name: 'det-PG', apply: (G) => determinizePG(team, P, G), meetsGrammar: true },
    isLogPushed && { name: 'push-PG', apply: masses ? (PG) => PG : balanceWeights },
  ];
  return steps.filter((step) => !!step);
}

/** Πε: the disambiguation symbols, whose labels follow the model's, become ε. Any junctions take their labels. */
function eraseDisambig(graph: PackedFst, { C: { model, disambig }, junctions }: Cascade): PackedFst {
  const firstDisambig = lastTransitionLabel(model) + 1;
  const firstJunction = firstDisambig + disambig.length;
  const newLabel = Int32Array.from({ length: firstJunction + (junctions?.labels.length ?? 0) }, (_, label) =>
    label < firstDisambig ? label : label < firstJunction ? 0 : label - disambig.length,
  );
  return relabelInPlace(graph, 'input', newLabel);
}

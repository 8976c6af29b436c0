// N = Πε(min(det(H̃ ∘ det(C̃ ∘ det(P̃ ∘ G))))), and then its self-loops: every stage of a graph, in order.
import { type AcousticModel, type CtcModel, lastTransitionLabel } from '../acoustic/index.js';
import type { Size } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import { balanceWeights } from '../fst/ops/balance-weights.js';
import { compose } from '../fst/ops/compose/compose.js';
import { contractEpsilonsInPlace } from '../fst/ops/contract-epsilons.js';
import { relabelInPlace } from '../fst/ops/map-arcs.js';
import { parallelMinimizeInPlace } from '../fst/ops/parallel/minimize.js';
import { pushWeights } from '../fst/ops/push-weights.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { isKaldiCode, symbolOf } from '../io/junction-labels.js';
import type { Team } from '../threads/team.js';
import {
  composeTopology,
  determinizeHCPGInPlace,
  determinizePG,
  determinizeStoredHCPG,
  foldForDecoder,
} from './compositions.js';
import type { ContextTransducer } from './context.js';
import { findContextsInUse } from './contexts-in-use.js';
import { hmmFst, keepsPushing } from './hmm.js';
import { fitInTag } from './hmm-composition.js';
import type { LoopedGraph } from './looped-graph.js';
import type { Junctions } from './parts/junctions.js';
import { layOutForKaldi } from './parts/kaldi.js';
import { pushGrammar, wordMasses } from './push-grammar.js';
import { addSelfLoops } from './self-loops.js';

/** The machines that G is composed with, the threads that do the work, and how weights are pushed. */
export interface Cascade {
  team: Team;
  P: PackedFst;
  C: ContextTransducer;
  /** The names of what P̃ reads and C̃ writes. */
  phones: SymbolTable;
  /** Where the graph is cut, if it is one part of a larger one. */
  junctions?: Junctions;
  /** The semiring that weights are pushed in. */
  push: 'log' | 'tropical' | 'none';
}

/**
 * Holds the graph so far, which starts as G, and reports each stage under its name. Only it refers to that graph, so
 * each stage's memory can go once the next is made.
 */
export interface Chain {
  readonly graph: PackedFst;
  /** Replaces the graph by what `apply` makes of it. Without `apply`, the stage is reported as skipped. */
  step(name: string, apply: Step | false | undefined): Promise<void>;
  /** Makes a machine that a later step uses. `stored` gives it whole, in case a recipe asks to keep it. */
  make<T extends Size>(name: string, make: () => T | Promise<T>, stored?: () => PackedFst): Promise<T>;
}

type Step = (graph: PackedFst) => PackedFst | Promise<PackedFst>;

/** How a graph of HMMs is weighted and labelled. */
interface HmmSettings {
  transitionScale: number;
  selfLoops: boolean;
  selfLoopScale: number;
  /** The decoder's label for each of the model's transitions. Some models number those only as H̃ comes to need them. */
  decoderLabels(): Int32Array;
}

/**
 * The graph of a model with HMMs.
 *
 * Weights are pushed in the log semiring on the smallest machine that holds every cycle, which is G or PG. Later stages
 * keep them pushed: C̃ has no weights, the usual H̃ is stochastic, and determinization keeps each state's mass.
 */
export async function hmmFormula(
  chain: Chain,
  cascade: Cascade,
  settings: HmmSettings,
): Promise<LoopedGraph> {
  const { team, C, junctions, push } = cascade;
  const { model } = C;
  await addLexicon(chain, cascade, false);
  await addHmms(chain, cascade, settings.transitionScale);
  const staysPushed = keepsPushing(model, settings.transitionScale);
  await chain.step(
    'push-HCPG',
    push === 'tropical' ? pushWeights : push === 'log' && !staysPushed && balanceWeights,
  );
  await chain.step('min-HCPG', (HCPG) => parallelMinimizeInPlace(team, HCPG));
  await chain.step('N', (HCPG) => contractEpsilonsInPlace(team, eraseDisambigInPlace(HCPG, cascade)));
  const labels = Int32Array.from([...settings.decoderLabels(), ...(junctions?.labels ?? [])]);
  const looping = settings.selfLoops ? model.states : [];
  return chain.make('HCLG', () => {
    const N = inDecodersLayout(chain.graph, model, junctions);
    return addSelfLoops(team, N, looping, settings.selfLoopScale, labels);
  });
}

/**
 * The graph of a CTC model, T ∘ Πε(min(det(P̃ ∘ G))). A graph that is one part of a larger one gets T when the parts are
 * linked. `isEpsilonFree` is for a decoder that takes a frame on every arc.
 */
export async function ctcFormula(
  chain: Chain,
  cascade: Cascade,
  model: CtcModel,
  isEpsilonFree = false,
): Promise<PackedFst> {
  const { team, C, phones, junctions } = cascade;
  const tokenOf = Int32Array.from({ length: phones.nextLabel }, (_, label) =>
    C.disambig.includes(label) ? 0 : (junctions?.labelOf(label) ?? label),
  );
  await addLexicon(chain, cascade, true);
  await chain.step('min-PG', (PG) => parallelMinimizeInPlace(team, PG));
  await chain.step('N', (PG) =>
    foldForDecoder(team, relabelInPlace(PG, 'input', tokenOf).with({ semiring: TROPICAL }), isEpsilonFree),
  );
  await chain.step('TLG', !junctions && ((N) => composeTopology(team, model.asTokens(), N)));
  return chain.graph;
}

/**
 * From G to det(P̃ ∘ G). For most lexicons, pushing G in the log semiring leaves nothing to push in the result. Tropical
 * pushing is done once, after the formula's last determinization; `isLast` says that no other follows det(P̃ ∘ G).
 */
async function addLexicon(chain: Chain, { team, P, push }: Cascade, isLast: boolean): Promise<void> {
  const masses = push === 'log' ? wordMasses(P) : undefined;
  await chain.step('push-G', masses && ((G) => pushGrammar(G, masses)));
  await chain.step('det-PG', (G) => determinizePG(team, P, G));
  await chain.step(
    'push-PG',
    push === 'log' ? !masses && balanceWeights : push === 'tropical' && isLast && pushWeights,
  );
}

/**
 * From PG to det(H̃ ∘ C̃ ∘ PG). C̃ ∘ PG is only walked, to find the contexts for which H̃ needs an HMM, and is stored only if
 * those are too many for a table. Its own det is left to the last one, which gives the same machine with or without it;
 * done early, it would hold words back for a whole phone and so duplicate states.
 */
async function addHmms(chain: Chain, { team, C }: Cascade, transitionScale: number): Promise<void> {
  const stored = (): PackedFst => materialize(compose(C, chain.graph));
  const CPG = await chain.make(
    'CPG',
    () => findContextsInUse(C, chain.graph, team.grain) ?? stored(),
    stored,
  );
  const H = await chain.make('H', () => hmmFst(C, transitionScale));
  await chain.step('det-HCPG', (PG) =>
    'table' in CPG && fitInTag(H, CPG.table)
      ? determinizeHCPGInPlace(team, H, CPG, PG)
      : determinizeStoredHCPG(team, H, 'table' in CPG ? stored() : CPG),
  );
}

/** Πε: the disambiguation symbols, whose labels follow the model's, become ε. Junctions move down into the gap. */
function eraseDisambigInPlace(graph: PackedFst, { C: { model, disambig }, junctions }: Cascade): PackedFst {
  const firstDisambig = lastTransitionLabel(model) + 1;
  const firstJunction = firstDisambig + disambig.length;
  const newLabel = Int32Array.from({ length: firstJunction + (junctions?.labels.length ?? 0) }, (_, label) =>
    label < firstDisambig ? label : label < firstJunction ? 0 : label - disambig.length,
  );
  return relabelInPlace(graph, 'input', newLabel);
}

/** Kaldi's grammar decoders demand a certain shape around a part's junctions. Any other graph stays as it is. */
function inDecodersLayout(N: PackedFst, model: AcousticModel, junctions: Junctions | undefined): PackedFst {
  if (!junctions || !isKaldiCode(junctions.code)) return N;
  const first = lastTransitionLabel(model) + 1;
  return layOutForKaldi(N, (label) =>
    label < first ? 0 : symbolOf(junctions.code, junctions.labels[label - first]),
  );
}

import { CtcModel } from '../acoustic/ctc/model.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import { compose } from '../fst/ops/compose/compose.js';
import { describeObstacle, NotDeterminizable } from '../fst/ops/determinize/obstacle.js';
import { markEnd } from '../fst/ops/mark-end.js';
import { hasNegativeCycle } from '../fst/ops/negative-cycles.js';
import { hasSilentCycle } from '../fst/ops/silent-cycles.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { LOG, TROPICAL } from '../fst/semiring.js';
import { wordLoop } from '../grammar/ngram-fst.js';
import { determinizeHCPG, determinizeStoredHCPG } from '../graph/compositions.js';
import { ContextTransducer, rightContextWidth } from '../graph/context.js';
import { findContextsInUse } from '../graph/contexts-in-use.js';
import { type Cascade, ctcFormula, formula, type Step } from '../graph/formula.js';
import { hmmFst } from '../graph/hmm.js';
import { fitInTag } from '../graph/hmm-composition.js';
import { InputError, type Problem } from '../support/errors.js';
import { transitionSymbols } from '../targets/folder/label-table.js';
import type { Settings, WrittenGraph } from '../targets/target.js';
import { KeptStages } from './kept-stages.js';
import { writePart } from './parts/plan-part.js';
import { type BuildContext, leanPlan, type Plan } from './plan.js';

/** Follows the last word and the last phone, so that C̃ knows when no right context is coming. */
const END_SYMBOL = '#end';

/** A path through P̃ with no cycle is at most a few words long. */
const MAX_LEXICON_PATH = 300;

/** Runs the formula on a plan, stage by stage, and has the target write the graph. */
export class Compilation {
  readonly plan: Plan;
  private readonly kept: KeptStages;
  private readonly cascade: Cascade;
  /** The graph so far. Nothing else refers to it, so each stage's memory can go once the next is made. */
  private graph: PackedFst;

  constructor(
    plan: Plan,
    private readonly context: BuildContext,
  ) {
    const { model, lexicon, settings, junctions, target } = plan;
    this.plan = leanPlan(plan);
    this.kept = new KeptStages(this.plan, context.writer);
    if (plan.grammar.start === NO_STATE) throw explainEmpty('G', EMPTY.grammar);
    if (lexicon.fst.start === NO_STATE) throw explainEmpty('P', EMPTY.lexicon);

    const semiring = settings.push === 'tropical' ? TROPICAL : LOG;
    this.graph = (target.composesGrammar ? wordLoop(plan.words) : plan.grammar).with({ semiring });
    let P = lexicon.fst.with({ semiring });
    const phones = lexicon.phones.copy();
    const endPhone = phones.nextLabel;
    if (rightContextWidth(model) > 0) {
      const endWord = plan.words.nextLabel;
      phones.add(END_SYMBOL);
      this.graph = markEnd(this.graph, endWord, EPSILON);
      P = markEnd(P, endPhone, endWord);
    }
    const C = new ContextTransducer(junctions?.model() ?? model, lexicon.disambig, endPhone, semiring);
    this.cascade = {
      team: context.pool,
      P,
      C,
      determinizeHC: this.determinizeHC.bind(this),
      phones,
      junctions,
    };
  }

  async run(): Promise<WrittenGraph> {
    const { plan, context, kept, cascade } = this;
    const { model, settings, target } = plan;
    await kept.stage('G', target.composesGrammar ? plan.grammar : this.graph);
    await kept.stage('P', cascade.P, 'output');
    const steps =
      model instanceof CtcModel
        ? ctcFormula(cascade, model, settings, target)
        : formula(cascade, this.pushable(settings));
    for (const step of steps) if (step.isNeeded?.() !== false) await this.take(step);
    requireNoSilentCycle(this.graph, plan);
    await context.pool.releaseMemory();
    const written = await (plan.junctions
      ? writePart(this.graph, plan, plan.junctions, context)
      : target.write(this.graph, plan, context));
    await kept.finish(cascade);
    return written;
  }

  /** With no grammar to pay, a word's silence factors can make it cost less than nothing. Then there is no least cost to push. */
  private pushable(settings: Settings): Settings {
    const isBottomless =
      this.plan.target.composesGrammar && hasNegativeCycle(this.cascade.P, MAX_LEXICON_PATH);
    return isBottomless ? { ...settings, push: 'none' } : settings;
  }

  private async take(step: Step): Promise<void> {
    const { stages, pool } = this.context;
    await pool.releaseMemory();
    try {
      this.graph = await stages.sized(step.name, async () => step.apply(this.graph));
    } catch (error) {
      throw error instanceof NotDeterminizable
        ? explainNotDeterminizable(error, step, this.plan, this.cascade)
        : error;
    }
    const mayOnlyCall = this.plan.part?.calls.length;
    if (step.meetsGrammar && !mayOnlyCall && this.graph.output.every((label) => label === EPSILON))
      throw explainEmpty(step.name, EMPTY.sentences);
    if (this.graph.start === NO_STATE) throw explainEmpty(step.name, EMPTY.paths);
    await this.kept.stage(step.name, this.graph);
  }

  /** C̃ ∘ PG is only walked, unless it is to be kept or its contexts are too many for a table. */
  private async determinizeHC(PG: PackedFst): Promise<PackedFst> {
    const { stages, pool } = this.context;
    const { C } = this.cascade;
    const stored = (): PackedFst => materialize(compose(C, PG));
    const CPG = stages.fst('CPG', () => findContextsInUse(C, PG, pool.grain) ?? stored());
    if (this.kept.wants('CPG')) await this.kept.stage('CPG', stored());
    const H = stages.fst('H', () => hmmFst(C, this.plan.settings.transitionScale));
    await pool.releaseMemory();
    if ('table' in CPG && fitInTag(H, CPG.table)) return determinizeHCPG(pool, H, CPG, PG);
    return determinizeStoredHCPG(pool, H, 'table' in CPG ? stored() : CPG);
  }
}

/** The reasons for which a graph can come out empty. */
export const EMPTY = {
  grammar: { cause: 'the grammar has no path to a final state', remedy: 'Check that its sentences can end' },
  lexicon: { cause: 'the lexicon has no path to a final state', remedy: 'Check that it has a final state' },
  sentences: {
    cause: 'the dictionary can say no sentence of the grammar',
    remedy:
      'Check that they spell and number words alike, and that the lexicon passes on #0 if the grammar backs off',
  },
  paths: { cause: 'no path is left', remedy: 'Check the model' },
};

function explainEmpty(stage: string, { cause, remedy }: Problem): InputError {
  return new InputError({ cause: `the graph is empty at stage ${stage}: ${cause}`, remedy });
}

/** G's own silent cycles are mended before the formula. Only an unusual lexicon or HMM can still make one in N. */
function requireNoSilentCycle(N: PackedFst, { model, hasSilentWord }: Plan): void {
  const hasSilentState = model.states.some(({ exits }) => exits[0]?.label === EPSILON);
  if (!(hasSilentWord || hasSilentState) || !hasSilentCycle(N, (label) => label === EPSILON)) return;
  throw new InputError({
    cause: 'the graph has a cycle that takes no frame, which would abort a decoder',
    remedy: hasSilentWord
      ? 'Give every word of L_disambig.fst at least one phone'
      : 'Change the topology, so that no HMM can be crossed without taking a frame',
  });
}

function explainNotDeterminizable(
  error: NotDeterminizable,
  { name: stage, meetsGrammar: readsPhones }: Step,
  plan: Plan,
  { C, phones }: Cascade,
): InputError {
  const forLexicon =
    error.obstacle.kind === 'two outputs'
      ? 'Give words that sound alike distinct disambiguation symbols, and let the grammar write one thing for each sentence'
      : 'Make the grammar deterministic, and give words that begin or sound like others disambiguation symbols';
  return new InputError({
    cause: `stage ${stage} cannot end: ${describeObstacle(error.obstacle, readsPhones ? phones : transitionSymbols(C, phones), plan.words)}`,
    remedy: readsPhones ? forLexicon : 'Check that no HMM can be crossed without taking a frame',
  });
}

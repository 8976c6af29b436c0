import { CtcModel } from '../acoustic/index.js';
import { EPSILON, NO_STATE, type Size } from '../fst/fst.js';
import { describeObstacle, NotDeterminizable } from '../fst/ops/determinize/obstacle.js';
import { markEnd } from '../fst/ops/mark-end.js';
import { hasNegativeCycle } from '../fst/ops/negative-cycles.js';
import { hasSilentCycle } from '../fst/ops/silent-cycles.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { LOG, TROPICAL } from '../fst/semiring.js';
import { wordLoop } from '../grammar/index.js';
import {
  type Cascade,
  type Chain,
  ContextTransducer,
  ctcFormula,
  hmmFormula,
  rightContextWidth,
} from '../graph/index.js';
import { InputError, type Problem } from '../support/errors.js';
import { targetLabels, transitionSymbols } from '../targets/folder/label-table.js';
import type { CompiledGraph } from '../targets/target.js';
import { KeptStages } from './kept-stages.js';
import { type BuildContext, leanPlan, type Plan } from './plan.js';

/** Follows the last word and the last phone, so that C̃ knows when no right context is coming. */
const END_SYMBOL = '#end';

/** The stage in which P̃ meets G. A failure there is the dictionary's or the grammar's, and a later one the model's. */
const MEETS_GRAMMAR = 'det-PG';

/** A path through P̃ with no cycle is at most a few words long. */
const MAX_LEXICON_PATH = 300;

/** Runs the formula on a plan. It times and checks each stage, and writes those that the recipe keeps. */
export class Compilation implements Chain {
  /** Without G, unless the target still needs it. */
  readonly plan: Plan;
  graph: PackedFst;
  private readonly kept: KeptStages;
  private readonly cascade: Cascade;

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
    // With no grammar to pay for a word, its silence factors can give a cycle a negative cost, and nothing can be pushed.
    const isBottomless = target.composesGrammar && hasNegativeCycle(P, MAX_LEXICON_PATH);
    this.cascade = {
      team: context.pool,
      P,
      C,
      phones,
      junctions,
      push: isBottomless ? 'none' : settings.push,
    };
  }

  /** The kind of model chooses the formula. */
  async run(): Promise<CompiledGraph> {
    const { plan, kept, cascade } = this;
    const { model, settings, target } = plan;
    await kept.stage('G', target.composesGrammar ? plan.grammar : this.graph);
    await kept.stage('P', cascade.P, 'output');
    if (model instanceof CtcModel) return ctcFormula(this, cascade, model, target.isEpsilonFree);
    const decoderLabels = (): Int32Array => targetLabels(model, settings.labels);
    return hmmFormula(this, cascade, { ...settings, decoderLabels });
  }

  /** Writes the kept stages that must wait for the graph to be written. */
  finish(): Promise<void> {
    return this.kept.finish(this.cascade);
  }

  async step(name: string, apply: Parameters<Chain['step']>[1]): Promise<void> {
    const { stages, pool } = this.context;
    if (apply) {
      await pool.releaseMemory();
      try {
        this.graph = await stages.sized(name, async () => apply(this.graph));
      } catch (error) {
        if (!(error instanceof NotDeterminizable)) throw error;
        throw explainNotDeterminizable(error, name, this.plan, this.cascade);
      }
      this.check(name);
    } else {
      stages.skip(name, this.graph);
    }
    await this.kept.stage(name, this.graph);
  }

  async make<T extends Size>(name: string, make: () => T | Promise<T>, stored?: () => PackedFst): Promise<T> {
    await this.context.pool.releaseMemory();
    const made = await this.context.stages.sized(name, async () => make());
    if (stored && this.kept.wants(name)) await this.kept.stage(name, stored());
    return made;
  }

  private check(stage: string): void {
    const { graph, plan } = this;
    // A part may have no word of its own, and only call its slots.
    if (
      stage === MEETS_GRAMMAR &&
      !plan.part?.calls.length &&
      graph.output.every((label) => label === EPSILON)
    )
      throw explainEmpty(stage, EMPTY.sentences);
    if (graph.start === NO_STATE) throw explainEmpty(stage, EMPTY.paths);
    if (stage === 'N') requireNoSilentCycle(graph, plan);
  }
}

/** The reasons for which a graph can come out empty. */
const EMPTY = {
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
  stage: string,
  plan: Plan,
  { C, phones }: Cascade,
): InputError {
  const readsPhones = stage === MEETS_GRAMMAR;
  const forLexicon =
    error.obstacle.kind === 'two outputs'
      ? 'Give words that sound alike distinct disambiguation symbols, and let the grammar write one thing for each sentence'
      : 'Make the grammar deterministic, and give words that begin or sound like others disambiguation symbols';
  return new InputError({
    cause: `stage ${stage} cannot end: ${describeObstacle(error.obstacle, readsPhones ? phones : transitionSymbols(C, phones), plan.words)}`,
    remedy: readsPhones ? forLexicon : 'Check that no HMM can be crossed without taking a frame',
  });
}

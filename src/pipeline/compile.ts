import { determinizeHCPG, determinizeStoredHCPG } from '../components/compositions.js';
import { ContextTransducer, rightContextWidth } from '../components/context.js';
import { findContextsInUse } from '../components/contexts-in-use.js';
import { wordLoop } from '../components/grammar.js';
import { hmmFst } from '../components/hmm.js';
import { fitInTag } from '../components/hmm-composition.js';
import { CtcModel } from '../components/models/ctc.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { LOG, TROPICAL } from '../fst/semiring.js';
import { compose } from '../ops/compose/compose.js';
import { NotDeterminizable } from '../ops/determinize/obstacle.js';
import { markEnd } from '../ops/mark-end.js';
import type { Target, WrittenGraph } from '../targets/target.js';
import { EMPTY, explainEmpty, explainNotDeterminizable } from './failures.js';
import { type Cascade, ctcFormula, formula, type Step } from './formula.js';
import { KeptStages } from './kept-stages.js';
import type { BuildContext, Plan } from './plan.js';

/** Follows the last word and the last phone, so that C̃ knows when no right context is coming. */
const END_SYMBOL = '#end';

/** Runs the formula on a plan, stage by stage, and has the target write the graph. */
export async function compile(plan: Plan, target: Target, context: BuildContext): Promise<WrittenGraph> {
  const { stages, writer, pool } = context;
  const { model, settings } = plan;
  const kept = new KeptStages(plan, writer);
  let [graph, cascade] = cascadeOf(plan, target, kept, context);
  if (plan.grammar.start === NO_STATE) throw explainEmpty('G', EMPTY.grammar);
  await kept.stage('G', target.composesGrammar ? plan.grammar : graph);
  if (cascade.P.start === NO_STATE) throw explainEmpty('P', EMPTY.lexicon);
  await kept.stage('P', cascade.P, 'output');

  const steps =
    model instanceof CtcModel ? ctcFormula(cascade, settings, target) : formula(cascade, settings);
  for (const step of steps) {
    if (step.isNeeded?.() === false) continue;
    await pool.releaseMemory();
    graph = await stages.sized(step.name, () => runStep(step, graph, plan, cascade));
    await kept.stage(step.name, graph);
  }
  await pool.releaseMemory();
  const written = await target.write(graph, plan, context);
  await kept.finish(cascade);
  return written;
}

/** The machine that the formula starts from, and those that it composes with it. */
function cascadeOf(
  plan: Plan,
  target: Target,
  kept: KeptStages,
  { stages, pool }: BuildContext,
): [G: PackedFst, cascade: Cascade] {
  const { model, lexicon, settings } = plan;
  const semiring = settings.push === 'tropical' ? TROPICAL : LOG;
  let G = (target.composesGrammar ? wordLoop(plan.words) : plan.grammar).with({ semiring });
  let P = lexicon.fst.with({ semiring });
  const phones = lexicon.phones.copy();
  const endPhone = phones.nextLabel;
  if (rightContextWidth(model) > 0) {
    const endWord = plan.words.nextLabel;
    phones.add(END_SYMBOL);
    G = markEnd(G, endWord, EPSILON);
    P = markEnd(P, endPhone, endWord);
  }
  const C = new ContextTransducer(model, lexicon.disambig, endPhone, semiring);

  const determinizeHC = async (PG: PackedFst): Promise<PackedFst> => {
    const stored = (): PackedFst => materialize(compose(C, PG));
    const CPG = stages.fst('CPG', () => findContextsInUse(C, PG) ?? stored());
    if (kept.wants('CPG')) await kept.stage('CPG', stored());
    const H = stages.fst('H', () => hmmFst(C, settings.transitionScale));
    if ('table' in CPG && fitInTag(H, CPG.table))
      return determinizeHCPG(pool, H, CPG, PG, model.typicalHmmLength);
    return determinizeStoredHCPG(pool, H, 'table' in CPG ? stored() : CPG);
  };
  return [G, { team: pool, P, C, determinizeHC, phones }];
}

/** Puts the ways in which a step can fail into the user's terms. */
async function runStep(step: Step, graph: PackedFst, plan: Plan, cascade: Cascade): Promise<PackedFst> {
  let result: PackedFst;
  try {
    result = await step.apply(graph);
  } catch (error) {
    throw error instanceof NotDeterminizable ? explainNotDeterminizable(error, step, plan, cascade) : error;
  }
  if (step.meetsGrammar && result.output.every((label) => label === EPSILON))
    throw explainEmpty(step.name, EMPTY.sentences);
  if (result.start === NO_STATE) throw explainEmpty(step.name, EMPTY.paths);
  return result;
}

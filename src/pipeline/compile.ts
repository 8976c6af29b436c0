import { ContextTransducer, rightContextWidth } from '../components/context.js';
import { wordLoop } from '../components/grammar.js';
import { hmmFst } from '../components/hmm.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { LOG, TROPICAL } from '../fst/semiring.js';
import { NotDeterminizable } from '../ops/determinize/obstacle.js';
import { markEnd } from '../ops/mark-end.js';
import { explainEmpty, explainNotDeterminizable } from './failures.js';
import { KeptStages } from './kept-stages.js';
import type { WrittenGraph } from '../targets/common/written-graph.js';
import type { Plan, BuildContext } from './plan.js';
import { routeOf } from './routes.js';
import { TARGETS } from '../targets/registry.js';

/** Follows the last word and the last phone, so that C̃ knows when no right context is coming. */
const END_SYMBOL = '#end';

/** Runs the formula on a plan, stage by stage, and writes the graph. */
export async function compile(plan: Plan, context: BuildContext): Promise<WrittenGraph> {
  const { stages, writer } = context;
  const { model, lexicon, settings } = plan;
  const semiring = settings.push === 'tropical' ? TROPICAL : LOG;
  const route = routeOf(plan);
  // Where the decoder composes G, it stays in the plan and the formula runs on any sequence of words.
  const { composesGrammar } = TARGETS[settings.target];
  let graph = (composesGrammar ? wordLoop(plan.words) : (plan.grammar as PackedFst)).with({ semiring });
  if (!composesGrammar) plan.grammar = undefined;
  let P = lexicon.fst.with({ semiring });
  const endPhone = lexicon.phones.nextLabel;
  if (rightContextWidth(model) > 0) {
    const endWord = plan.words.nextLabel;
    lexicon.phones.add(END_SYMBOL);
    graph = markEnd(graph, endWord, EPSILON);
    P = markEnd(P, endPhone, endWord);
  }
  const C = new ContextTransducer(model, lexicon.disambig, endPhone, semiring);
  const H = (): PackedFst => stages.fst('H', () => hmmFst(C, settings.transitionScale));

  const kept = new KeptStages(settings.keep, writer, C);
  for (const [name, fst] of [
    ['G', plan.grammar ?? graph],
    ['P', P],
  ] as const) {
    if (fst.start === NO_STATE) throw explainEmpty(name);
    await kept.stage(name, fst);
  }
  for (const [name, apply, isNeeded] of route.formula({ P, C, H }, settings)) {
    if (isNeeded && !isNeeded()) continue;
    if (!name.startsWith('push')) stages.releaseMemory();
    if (name === 'N') route.prepare?.(graph, context);
    try {
      graph = stages.fst(name, () => apply(graph));
    } catch (error) {
      throw error instanceof NotDeterminizable ? explainNotDeterminizable(error, name, plan, C) : error;
    }
    if (graph.start === NO_STATE || (name === 'det-PG' && graph.output.every((label) => label === EPSILON)))
      throw explainEmpty(name);
    await kept.stage(name, graph);
  }
  stages.releaseMemory();
  const written = await route.write(graph, plan, context);
  await kept.finish(C, plan);
  return written;
}

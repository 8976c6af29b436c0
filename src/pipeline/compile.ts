import { ContextTransducer, rightContextWidth } from '../components/context.js';
import { wordLoop } from '../components/grammar.js';
import { hmmFst } from '../components/hmm.js';
import { CtcModel } from '../components/models/ctc.js';
import { EPSILON, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { LOG, TROPICAL } from '../fst/semiring.js';
import { NotDeterminizable } from '../ops/determinize/obstacle.js';
import { markEnd } from '../ops/mark-end.js';
import { explainEmpty, explainNotDeterminizable } from './failures.js';
import { ctcFormula, formula } from './formula.js';
import { KeptStages } from './output/kept-stages.js';
import { writeCtcGraph } from './output/write-ctc.js';
import { HELP_FROM_ARCS, writeGraph } from './output/write-graph.js';
import { writeLookAheadPair } from './output/write-look-ahead.js';
import type { WrittenGraph } from './output/written-graph.js';
import type { Plan, Workshop } from './plan.js';

/** Follows the last word and the last phone, so that C̃ knows when no right context is coming. */
const END_SYMBOL = '#end';

/** Runs the formula on a plan, stage by stage, and writes the graph. */
export async function compile(plan: Plan, workshop: Workshop): Promise<WrittenGraph> {
  const { stages, writer } = workshop;
  const { model, lexicon, settings } = plan;
  const semiring = settings.push === 'tropical' ? TROPICAL : LOG;
  const isCtc = model instanceof CtcModel;
  // The look-ahead pair leaves G for the decoder to compose, so the formula runs on any sequence of words.
  const apart = settings.target === 'vosk-lookahead' ? plan.grammar : undefined;
  let graph = (apart ? wordLoop(plan.words) : (plan.grammar as PackedFst)).with({ semiring });
  let P = lexicon.fst.with({ semiring });
  plan.grammar = undefined;
  const endPhone = lexicon.phones.nextLabel;
  if (rightContextWidth(model) > 0) {
    const endWord = plan.words.nextLabel;
    lexicon.phones.add(END_SYMBOL);
    graph = markEnd(graph, endWord, EPSILON);
    P = markEnd(P, endPhone, endWord);
  }
  const C = new ContextTransducer(model, lexicon.auxiliary, endPhone, semiring);
  const H = (): PackedFst => stages.machine('H', () => hmmFst(C, settings.transitionScale));

  const kept = new KeptStages(settings.keep, writer, C);
  for (const [name, fst] of [
    ['G', apart ?? graph],
    ['P', P],
  ] as const) {
    if (fst.start === NO_STATE) throw explainEmpty(name);
    await kept.stage(name, fst);
  }
  for (const [name, apply, isNeeded] of (isCtc ? ctcFormula : formula)({ P, C, H }, settings)) {
    if (isNeeded && !isNeeded()) continue;
    if (!name.startsWith('push')) stages.releaseMemory();
    if (name === 'N' && !isCtc && !apart && graph.numArcs >= HELP_FROM_ARCS) workshop.helpers.prepare();
    try {
      graph = stages.machine(name, () => apply(graph));
    } catch (error) {
      throw error instanceof NotDeterminizable ? explainNotDeterminizable(error, name, plan, C) : error;
    }
    if (graph.start === NO_STATE || (name === 'det-PG' && graph.output.every((label) => label === EPSILON)))
      throw explainEmpty(name);
    await kept.stage(name, graph);
  }
  stages.releaseMemory();
  const written = await (apart
    ? writeLookAheadPair(graph, apart, plan, workshop)
    : (isCtc ? writeCtcGraph : writeGraph)(graph, plan, workshop));
  await kept.finish(C, plan);
  return written;
}

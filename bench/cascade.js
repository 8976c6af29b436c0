// The recognition cascade H ∘ C ∘ P ∘ G with nothing composed beforehand, for on-demand.js.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { CachedMatcher } from '../dist/fst/ops/compose/matcher.js';
import { markEnd } from '../dist/fst/ops/mark-end.js';
import * as fst from '../dist/fst-library.js';
import { ContextTransducer, rightContextWidth } from '../dist/graph/context.js';
import { hmmFst } from '../dist/graph/hmm.js';
import { storeLooped } from '../dist/graph/looped-graph.js';
import { addSelfLoops } from '../dist/graph/self-loops.js';
import { readFst, writeFst } from '../dist/index.js';
import { Inputs } from '../dist/io/inputs.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { planRecipe } from '../dist/pipeline/plan.js';
import { Stages } from '../dist/pipeline/stages.js';
import { WorkerPool } from '../dist/pipeline/threads/pool.js';
import { targetLabels } from '../dist/targets/folder/label-table.js';

/** @import { BuildContext } from '../dist/pipeline/plan.js' */
/** @import { Recipe } from '../dist/recipe/schema.js' */

/**
 * Writes a recipe's four components to `folder`, and returns G's words. H reads transition-ids and has its self-loops.
 * @param {Recipe} recipe
 * @param {string} folder
 */
export async function writeComponents(recipe, folder) {
  const pool = new WorkerPool();
  // Planning writes nothing, so it needs no writer.
  const context = /** @type {BuildContext} */ ({
    inputs: new Inputs(DISK),
    stages: new Stages(() => {}),
    pool,
  });
  const { grammar, lexicon, model, words, settings } = await planRecipe(recipe, context);
  const semiring = fst.TROPICAL;
  let [G, P] = [grammar.with({ semiring }), lexicon.fst.with({ semiring })];
  const endPhone = lexicon.phones.nextLabel;
  if (rightContextWidth(model) > 0) {
    G = markEnd(G, words.nextLabel, fst.EPSILON);
    P = markEnd(P, endPhone, words.nextLabel);
  }
  P = fst.minimize(fst.determinize(fst.removeEpsilons(P)));
  // Nothing is determinized after this, so the disambiguation symbols have done their work.
  const disambig = new Set(lexicon.disambig);
  P = P.with({ input: P.input.map((phone) => (disambig.has(phone) ? fst.EPSILON : phone)) });

  // H has the HMMs that C has met, so C is walked first.
  const contexts = new ContextTransducer(model, [], endPhone, semiring);
  const C = fst.materialize(contexts);
  const loopless = hmmFst(contexts, settings.transitionScale);
  const labels = targetLabels(model, 'transition-ids');
  const H = storeLooped(await addSelfLoops(pool, loopless, model.states, settings.selfLoopScale, labels));
  mkdirSync(folder);
  for (const [name, machine] of Object.entries({ H, C, P, G }))
    await writeFst(join(folder, name), { fst: fst.arcSort(machine, name === 'G' ? 'input' : 'output') });
  return words;
}

/** @param {string} folder */
export function readComponents(folder) {
  return Promise.all([...'HCPG'].map(async (name) => (await readFst(join(folder, name))).fst));
}

/**
 * H ∘ (C ∘ (P ∘ G)), on demand. Only P ∘ G looks ahead, since C and H can write whatever comes next. Its states are
 * kept, because C asks for each in many contexts.
 * @param {fst.PackedFst[]} components
 */
export function composeCascade([H, C, P, G]) {
  const filter = fst.labelReachabilityFilter({ pushLabels: true, pushWeights: true });
  return fst.compose(H, fst.compose(C, new CachedMatcher(fst.compose(P, G, { filter }))));
}

import { separateSlots } from '../recipe/parts.js';
import { InputError } from '../support/errors.js';
import type { Report } from '../targets/folder/report.js';
import type { RecipeInput } from './load-recipe.js';
import { type BuildOptions, Publication, type RunOptions } from './publication.js';

/** The flags of `mkgraph.sh`, with its defaults: a self-loop scale of 0.1 and a transition scale of 1. */
export interface MkgraphOptions extends RunOptions {
  selfLoopScale?: number;
  transitionScale?: number;
  removeOov?: boolean;
  /** Write the `HCLr.fst` and `Gr.fst` of `mkgraph_lookahead.sh`. */
  lookahead?: boolean;
  /** With `lookahead`, an n-gram file to use in the place of `G.fst`. The words are then numbered anew. */
  arpa?: string;
}

/**
 * Builds the graph of a recipe, given as a file or as an object, off the calling thread. Returns its report.
 *
 * Requires a valid recipe and the files that it names, and rejects with an `InputError` otherwise.
 *
 * Cost: time and memory roughly in proportion to the arcs of the graph. Past `maxMemory` it rejects with a
 * `LimitError`.
 *
 * @example
 * const report = await build('data/tiny/recipe.json', { out: 'graph' });
 * report.graph.file; // => 'HCLG.fst'
 */
export async function build(recipe: string | RecipeInput, options: BuildOptions = {}): Promise<Report> {
  const { loadRecipe } = await import('./load-recipe.js');
  const source = { recipe: await loadRecipe(recipe), path: typeof recipe === 'string' ? recipe : undefined };
  const publication = new Publication(options);
  try {
    const isInParts = separateSlots(source.recipe.grammar).length > 0;
    const report = isInParts
      ? await (await import('./parts/build-parts.js')).buildParts(source, options.out, publication)
      : (await publication.build(source, options.out)).report;
    return await publication.publish(report);
  } finally {
    publication.discard();
  }
}

/**
 * Kaldi's `mkgraph.sh`: builds a graph in `out`, off the calling thread. Returns its report.
 *
 * Requires a Kaldi lang folder with `L_disambig.fst` and `G.fst`, and a model folder with `tree` and `final.mdl`.
 *
 * Cost: time and memory roughly in proportion to the arcs of the graph. Past `maxMemory` it rejects with a
 * `LimitError`.
 *
 * @example
 * const report = await mkgraph('lang', 'model', 'model/graph');
 * report.graph.file; // => 'HCLG.fst'
 */
export async function mkgraph(
  lang: string,
  model: string,
  out: string,
  options: MkgraphOptions = {},
): Promise<Report> {
  const { selfLoopScale = 0.1, transitionScale = 1, removeOov = false, lookahead, arpa } = options;
  if (arpa !== undefined && !lookahead)
    throw new InputError({
      file: arpa,
      cause: 'an n-gram file can be given only with --lookahead',
      remedy: 'Name just LANG, MODEL and GRAPH',
    });
  for (const [name, scale] of [
    ['self-loop', selfLoopScale],
    ['transition', transitionScale],
  ] as const) {
    if (!(scale >= 0 && scale <= 1e6))
      throw new InputError({ cause: `the ${name} scale must be a number from 0 up` });
  }
  const source = { lang, model, selfLoopScale, transitionScale, removeOov, lookahead, arpa };
  const publication = new Publication({ ...options, cache: undefined });
  try {
    const { report } = await publication.build(source, out);
    return await publication.publish(report);
  } finally {
    publication.discard();
  }
}

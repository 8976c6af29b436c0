import type { Recipe } from '../recipe/schema.js';
import { LimitError } from '../support/errors.js';
import { formatBytes, grouped } from '../support/text.js';
import type { Report } from '../targets/folder/report.js';

/** A graph that uses this much of its budget is near enough. */
const NEAR_ENOUGH = 0.97;
const MAX_TRIALS = 10;
/** A large English triphone graph's, for a first guess. */
const ARCS_PER_NGRAM = 10;
const BYTES_PER_NGRAM = 240;

interface Trial {
  ngrams: number;
  /** The share of the budget that the graph takes. */
  load: number;
}

export function hasBudget({ grammar: { prune } }: Recipe): boolean {
  return prune?.maxArcs !== undefined || prune?.maxBytes !== undefined;
}

export function prunedTo(recipe: Recipe, prune: Recipe['grammar']['prune']): Recipe {
  return {
    ...recipe,
    grammar: { ...recipe.grammar, prune: { ...prune, order: recipe.grammar.prune?.order } },
  };
}

/** Finds how many n-grams fit in the recipe's budget, by trial builds. Size is nearly linear in them, so it takes few. */
export async function fitBudget(
  recipe: Recipe,
  measure: (trial: Recipe) => Promise<Pick<Report, 'graph' | 'pruning'>>,
): Promise<Recipe> {
  const { maxArcs = Infinity, maxBytes = Infinity } = recipe.grammar.prune ?? {};
  let fits: Trial | undefined;
  let exceeds: Trial | undefined;
  let wanted = Math.min(maxArcs / ARCS_PER_NGRAM, maxBytes / BYTES_PER_NGRAM);
  for (let trials = 1; ; trials++) {
    const { graph, pruning } = await measure(prunedTo(recipe, { ngrams: Math.floor(wanted) }));
    const { ngrams, ngramsBefore } = pruning as NonNullable<Report['pruning']>;
    const trial = {
      ngrams: Math.max(ngrams, Math.floor(wanted)),
      load: Math.max(graph.arcs / maxArcs, graph.bytes / maxBytes),
    };
    if (trial.load <= 1) fits = trial;
    else exceeds = { ...trial, ngrams };
    if (!fits && ngrams > wanted) {
      const cause = `with only its unigrams the graph has ${grouped(graph.arcs)} arcs and takes ${formatBytes(graph.bytes)}, which is over the budget`;
      throw new LimitError({
        file: recipe.grammar.path,
        cause,
        remedy: 'Raise the budget in "grammar.prune", or use fewer words',
      });
    }
    const isSettled =
      fits && (fits.load >= NEAR_ENOUGH || fits.ngrams >= (exceeds?.ngrams ?? ngramsBefore + 1) - 1);
    if (fits && (isSettled || trials >= MAX_TRIALS)) return prunedTo(recipe, { ngrams: fits.ngrams });
    wanted = nextGuess(fits, exceeds, trials);
  }
}

function nextGuess(fits: Trial | undefined, exceeds: Trial | undefined, trials: number): number {
  const aim = (1 + NEAR_ENOUGH) / 2;
  // The vocabulary's own share of the graph does not shrink with the n-grams, so one side alone is overshot.
  if (!fits) return trials > 2 ? 0 : (exceeds as Trial).ngrams * (aim / (exceeds as Trial).load) ** 2;
  if (!exceeds) return 1 + fits.ngrams * (aim / fits.load) ** (trials + 0.5);
  const between =
    fits.ngrams + ((exceeds.ngrams - fits.ngrams) * (aim - fits.load)) / (exceeds.load - fits.load);
  return Math.min(Math.max(between, fits.ngrams + 1), exceeds.ngrams - 1);
}

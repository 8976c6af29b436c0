import type { GrammarSource, Origins } from '../grammar/index.js';
import type { Recipe } from '../recipe/schema.js';
import { Random } from '../support/random.js';
import { quote, someOf, splitWords } from '../support/text.js';
import { costInGraph } from './graph-paths.js';
import { checkAdditions, checkMixture, checkPruning } from './ngram-checks.js';
import { RuleOracle } from './rule-oracle.js';
import { MAX_SHOWN, type Sampling } from './source-checks.js';

/**
 * `checkSentences` trusts the grammar as the build expanded, mixed, pruned and extended it. These checks compare the
 * result of each such step that the recipe takes with the files that were read.
 */
export function checkGrammar(
  { prune, add }: Recipe['grammar'],
  grammar: GrammarSource,
  { rules, mixture, edits }: Origins,
  { samples, seed }: Sampling,
): { claim: string; faults: string[] }[] {
  const checks: { claim: string; faults: string[] }[] = [];
  const check = (claim: string, faults: string[]): number =>
    checks.push({ claim, faults: [...new Set(faults)].slice(0, MAX_SHOWN) });
  const random = new Random(seed);
  if (rules.size > 0) check('it has every word of its rules', checkWordsOfRules(rules));
  if (mixture) check('its models were mixed as defined', checkMixture(mixture, samples, random));
  if (edits && prune) {
    const { original, pruned } = edits;
    const threshold = prune.threshold ?? grammar.pruning?.threshold ?? -1;
    const faults = checkPruning(original, pruned, { ...prune, threshold }, samples, random);
    check('its n-grams were pruned as defined', faults);
  }
  if (edits && add?.length) {
    check('its words were added as defined', [
      ...add.flatMap(({ words }) => checkPhrase(splitWords(words), grammar)),
      ...checkAdditions(edits.shortened, edits.added, add, samples, random),
    ]);
  }
  return checks;
}

function checkWordsOfRules(rules: Origins['rules']): string[] {
  return [...rules].flatMap(([expanded, parsed]) => {
    const present = new Set(expanded.words);
    const lost = [...new RuleOracle(parsed).words()].filter((word) => !present.has(word));
    return lost.length > 0 ? [`expanding ${parsed.root.path} lost ${someOf(lost.map(quote))}`] : [];
  });
}

/** An added phrase is a single word to the n-gram model, and a slot of that name must say its words at no cost. */
function checkPhrase(words: string[], { slots }: GrammarSource): string[] {
  if (words.length === 1) return [];
  const slot = slots.get(words.join(' '));
  if (slot && 'fst' in slot) {
    const labels = words.map((word) => slot.words.indexOf(word) + 1);
    if (costInGraph(slot.fst, { frames: labels, words: labels }) === 0) return [];
  }
  return [`the phrase ${quote(words.join(' '))} is not said as it was given`];
}

import { isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { type Addition, addWords, Distributions, type NgramTrie, ROOT } from '../lm/index.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import { quote, splitWords } from '../support/text.js';
import type { ClassGrammar } from './grammar-fst.js';
import { phraseGraph } from './word-graph.js';

/**
 * Returns a copy of the model with `grammar.add` applied. A phrase becomes one word, and `slots` gains a slot that says
 * it.
 */
export function applyAdditions(
  trie: NgramTrie,
  entries: NonNullable<Recipe['grammar']['add']>,
  slots: ClassGrammar['slots'],
): NgramTrie {
  const model = new Distributions(trie);
  const idOf = new Map(trie.words.map((word, id) => [word, id]));
  const probabilityOf = (words: string[]): number => {
    let [history, product] = [ROOT, 1];
    for (const id of words.map((word) => idOf.get(word) ?? -1))
      [history, product] = [model.after(history, id), product * model.probability(history, id)];
    return product;
  };
  const problems: Problem[] = [];
  const additions = new Map<string, Addition>();
  for (const { words: text, probability, boost = 1 } of entries) {
    const words = splitWords(text);
    const word = words.join(' ');
    const complain = (complaint: string, remedy?: string): number =>
      problems.push({ cause: `"grammar.add" ${complaint}`, remedy });
    if (words.some((one) => isReserved(one) || one === SENTENCE_START || one === SENTENCE_END))
      complain(`has a reserved word in ${quote(word)}`);
    if (additions.has(word)) complain(`lists ${quote(word)} twice`);
    const usual = probabilityOf(words);
    if (probability === undefined && usual === 0)
      complain(`boosts ${quote(word)}, which the grammar cannot say`, 'Give it a "probability" instead');
    if (probability === undefined && boost < 1 && words.length > 1)
      complain(`can make the phrase ${quote(word)} more likely, but not less`);
    if (words.length > 1) slots.set(word, phraseGraph(new Map([[word, 1]])));
    const isBoost = probability === undefined && words.length === 1;
    additions.set(word, isBoost ? { word, boost } : { word, probability: probability ?? boost * usual });
  }
  let total = 0;
  for (const addition of additions.values()) if ('probability' in addition) total += addition.probability;
  if (total >= 1)
    problems.push({
      cause: `the probabilities of "grammar.add" sum to ${total.toPrecision(3)}, and must leave some for the other words`,
    });
  if (problems.length > 0) throw new InputError(...problems);
  return addWords(trie, [...additions.values()]);
}

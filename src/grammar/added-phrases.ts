import { fromLog10 } from '../lm/distributions.js';
import type { ClassGrammar } from './grammar-fst.js';
import { phraseGraph } from './word-graph.js';

/**
 * The same grammar with one slot for all its added phrases, in the place of a slot for each. A slot is entered on a
 * symbol of its own in every phonetic context, so a thousand slots would cost a thousand times those contexts.
 *
 * An added phrase is a unigram that begins no longer n-gram. The first takes the probability of them all.
 */
export function withPhrasesPooled(grammar: ClassGrammar): ClassGrammar {
  const { main, phrases = [] } = grammar;
  if ('fst' in main || phrases.length < 2) return grammar;
  const nodeOf = new Map(main.words.map((word, id) => [word, id + 1]));
  const weights = new Map(
    phrases.map((phrase) => [phrase, fromLog10(main.logProb[nodeOf.get(phrase) as number])]),
  );
  const logProb = main.logProb.slice();
  logProb[nodeOf.get(phrases[0]) as number] = Math.log10([...weights.values()].reduce((a, b) => a + b));
  const slots = new Map(grammar.slots);
  for (const phrase of phrases) slots.set(phrase, undefined);
  return { ...grammar, main: { ...main, logProb }, slots: slots.set(phrases[0], phraseGraph(weights)) };
}

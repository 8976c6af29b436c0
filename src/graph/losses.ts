import { EPSILON } from '../fst/fst.js';
import { filterArcs } from '../fst/ops/filter-arcs.js';
import { trim } from '../fst/ops/trim.js';
import type { GrammarSource } from '../grammar/read-grammar.js';
import type { WordGraph } from '../grammar/word-graph.js';
import type { Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';

/** A judgement: of each list, as many as fit on a screen beside the other messages. */
const MAX_PHRASES_NAMED = 10;

/** Names the slots that have no entry left once the `missing` words are gone, and the phrases that go with them. */
export function describeLosses(grammar: GrammarSource, missing: Set<string>): Problem[] {
  return [...emptySlots(grammar, missing), ...grammar.lists.flatMap((list) => lostPhrases(list, missing))];
}

function lostPhrases({ path: file, phrases }: GrammarSource['lists'][0], missing: Set<string>): Problem[] {
  const lost = phrases.filter(({ words, weight }) => weight > 0 && words.some((word) => missing.has(word)));
  const named = lost.slice(0, MAX_PHRASES_NAMED).map(({ words, line }) => {
    const lacking = [...new Set(words.filter((word) => missing.has(word)))].map(quote);
    const cause = `the phrase ${quote(words.join(' '))} is lost, for want of a pronunciation of ${someOf(lacking)}`;
    return { file, line, cause };
  });
  const rest = lost.slice(MAX_PHRASES_NAMED);
  if (rest.length === 0) return named;
  const places = rest.map(({ words, line }) =>
    line === undefined ? quote(words.join(' ')) : `line ${line}`,
  );
  return [...named, { file, cause: `and ${plural(rest.length, 'more phrase')}: ${someOf(places, 20)}` }];
}

function emptySlots({ slots, junctions }: GrammarSource, missing: Set<string>): Problem[] {
  const verdicts = new Map<string, boolean>();
  const isLost = (word: string): boolean => {
    if (!slots.has(word) || junctions?.has(word)) return missing.has(word);
    if (!verdicts.has(word)) {
      const filling = slots.get(word);
      // An unused slot may name itself, and this ends the search.
      verdicts.set(word, false);
      verdicts.set(word, !filling || ('fst' in filling && !saysAnything(filling, isLost)));
    }
    return verdicts.get(word) as boolean;
  };
  return [...slots]
    .filter(([name, filling]) => filling && isLost(name))
    .map(([name]) => ({
      cause: `the slot ${quote(name)} has no entry that can be said, so every sentence that uses it is lost`,
      remedy: 'Give it entries whose words have pronunciations, or set "enabled": false',
    }));
}

function saysAnything({ fst, words }: WordGraph, isLost: (word: string) => boolean): boolean {
  const lost = words.map(isLost);
  return (
    trim(filterArcs(fst, (arc) => fst.input[arc] === EPSILON || !lost[fst.input[arc] - 1])).numStates > 0
  );
}

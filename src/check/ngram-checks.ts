import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import type { NgramTrie } from '../lm/trie.js';
import type { Random } from '../support/random.js';
import { grouped } from '../support/text.js';
import {
  faultsOfRow,
  NEGLIGIBLE,
  probabilityIn,
  type Row,
  Rows,
  sumOver,
  TOLERANCE,
  unlistedMass,
} from './ngram-rows.js';

/** A loss is a difference of terms near 1, so it is not known more closely than this. */
const LOSS_ERROR = 1e-9;
/** A word that no shorter history has is worth this and not infinity, so that a count can still drop it. */
const MAX_WORTH = 1e30;

/**
 * How `pruned` departs from `original` pruned at `threshold`. An n-gram stays if it is a unigram, is worth more than
 * the threshold, or begins one that stays. It keeps its probability, and each history is normalized. If a count
 * of `ngrams` was asked for, the threshold is the lowest that keeps no more.
 * A few look-ups for each n-gram of the histories sampled.
 */
export function checkPruning(
  original: NgramTrie,
  pruned: NgramTrie,
  { threshold, ngrams }: { threshold: number; ngrams?: number },
  samples: number,
  random: Random,
): string[] {
  const [before, after] = [new Rows(original), new Rows(pruned)];
  const [start, end] = [SENTENCE_START, SENTENCE_END].map((word) => original.words.indexOf(word));
  /** The dropped n-grams that the next lower threshold would keep. */
  const tied = new Set<string>();

  const faultsOfChoice = (history: number[]): string[] => {
    if (history.length === 0) return [];
    // As many sentences begin as end, so <s> is as likely as </s>.
    const chance = history.reduce(
      (product, word, i) =>
        product * probabilityIn(before.of(history.slice(0, i)), word === start ? end : word),
      1,
    );
    const margin = TOLERANCE * Math.abs(threshold) + chance * LOSS_ERROR;
    for (const [word, loss] of lossesIn(before.of(history))) {
      const worth = Math.min(Math.max(Math.expm1(chance * loss) || 0, 0), MAX_WORTH);
      const ngram = [...history, word];
      const isKept = after.of(history).listed.has(word);
      if (worth >= threshold - margin)
        for (let at = history.length; at > 0 && !after.of(ngram.slice(0, at)).listed.has(ngram[at]); at--)
          tied.add(ngram.slice(0, at + 1).join());
      if (isKept ? worth < threshold - margin && !after.isHistory(ngram) : worth > threshold + margin)
        return [
          `${before.spell(ngram)} is worth ${worth.toPrecision(4)}, and was ${isKept ? 'kept' : 'dropped'} at the threshold ${threshold.toPrecision(4)}`,
        ];
    }
    return [];
  };

  const faultsOfWeights = (history: number[]): string[] => {
    const { listed } = after.of(history);
    const kept = [...before.of(history).listed].filter(([word]) => history.length === 0 || listed.has(word));
    return faultsOfRow(after, history, new Map(kept));
  };

  const faultsOfCount = (asked: number): string[] => {
    const [count, all] = [pruned.word.length - 1, original.word.length - 1];
    const isTooMany = count > Math.max(asked, original.firstOfOrder[2] - 1);
    const isTooFew = before.isSmall && count < all && count + tied.size <= asked;
    return isTooMany || isTooFew
      ? [`${grouped(count)} n-grams were kept, and ${grouped(asked)} were asked for`]
      : [];
  };

  // Where little is kept, a sample of the original alone would hold none of it.
  const surviving = after.histories(samples, random);
  return [
    ...[...before.histories(samples, random), ...surviving].flatMap(faultsOfChoice),
    ...surviving.flatMap(faultsOfWeights),
    ...(ngrams === undefined ? [] : faultsOfCount(ngrams)),
  ];
}

/**
 * For each word of a row, the relative entropy between the row and the row without that word, after Stolcke,
 * "Entropy-based Pruning of Backoff Language Models". The word and all those that back off change their probability.
 */
function* lossesIn(row: Row): Iterable<[word: number, loss: number]> {
  const left = Math.max(1 - sumOver(row.listed), NEGLIGIBLE);
  const unlisted = Math.max(unlistedMass(row), NEGLIGIBLE);
  for (const [word, probability] of row.listed) {
    const shorter = probabilityIn(row.shorter, word);
    const [oldWeight, newWeight] = [left / unlisted, (left + probability) / (unlisted + shorter)].map(
      Math.log,
    );
    const ofWord = probability * (Math.log(probability) - Math.log(shorter) - newWeight);
    yield [word, ofWord + left * (oldWeight - newWeight)];
  }
}

import { SENTENCE_START } from '../io/reserved-words.js';
import { findChild, type NgramTrie, NO_NODE, orderOf, ROOT } from '../lm/index.js';
import { lowerBound } from '../support/arrays.js';
import type { Random } from '../support/random.js';
import { quote } from '../support/text.js';

/** The words that a history lists, by id, each with its probability. */
export type Listed = Map<number, number>;

/** One history of a back-off model. */
export interface Row {
  listed: Listed;
  backOff: number;
  /** The row that this history backs off to, which lacks its first word. */
  shorter: Row | undefined;
}

/** By definition, less probability than this is rounding error, and cannot be shared out. */
export const NEGLIGIBLE = 1e-6;
/** Well above the rounding error of 32-bit logarithms, and well below what a decoder would notice. */
export const TOLERANCE = 1e-4;
/** A model with more histories is only sampled, which trades thoroughness for the time of `verify`. */
export const MAX_HISTORIES = 5000;

/** An n-gram model's entries as they stand, looked up a history at a time. `<s>` is never predicted. */
export class Rows {
  private readonly rows = new Map<string, Row>();
  private readonly startWord: number;

  /** `revise` may change each row as it is first looked up, after the shorter ones. */
  constructor(
    readonly trie: NgramTrie,
    private readonly revise: (row: Row) => Row = (row) => row,
  ) {
    this.startWord = trie.words.indexOf(SENTENCE_START);
  }

  of(history: number[]): Row {
    const known = this.rows.get(history.join());
    if (known) return known;
    const { firstChild, word, logProb, logBackoff } = this.trie;
    const node = nodeOf(this.trie, history);
    const listed: Listed = new Map();
    if (node !== NO_NODE)
      for (let child = firstChild[node]; child < firstChild[node + 1]; child++)
        if (word[child] !== this.startWord) listed.set(word[child], 10 ** logProb[child]);
    const row = this.revise({
      listed,
      backOff: node === NO_NODE ? 1 : 10 ** logBackoff[node],
      shorter: history.length > 0 ? this.of(history.slice(1)) : undefined,
    });
    this.rows.set(history.join(), row);
    return row;
  }

  /** The probability of the sequence `words`, starting from the empty history. */
  chanceOf(words: number[]): number {
    return words.reduce((product, word, i) => product * probabilityIn(this.of(words.slice(0, i)), word), 1);
  }

  isHistory(words: number[]): boolean {
    const node = nodeOf(this.trie, words);
    return node !== NO_NODE && this.trie.firstChild[node + 1] > this.trie.firstChild[node];
  }

  /** Whether `histories` gives them all. */
  get isSmall(): boolean {
    return this.trie.firstOfOrder[orderOf(this.trie)] <= MAX_HISTORIES;
  }

  /** All histories of a small model. Of a large one, the empty history and a sample: half uniform, half by row size. */
  histories(samples: number, random: Random): number[][] {
    const { firstOfOrder, firstChild, word } = this.trie;
    const count = firstOfOrder[orderOf(this.trie)];
    const parentOf = (node: number): number => lowerBound(firstChild, 0, count, node + 1) - 1;
    const wordsOf = (node: number): number[] =>
      node === ROOT ? [] : [...wordsOf(parentOf(node)), word[node]];
    const pick = (_: unknown, i: number): number =>
      i % 2 === 0 ? random.below(count) : parentOf(1 + random.below(word.length - 1));
    const nodes = this.isSmall
      ? Array(count).keys()
      : new Set([ROOT, ...Array.from({ length: samples }, pick)]);
    return Array.from(nodes, wordsOf);
  }

  spell(words: number[]): string {
    return quote(words.map((id) => this.trie.words[id]).join(' '));
  }
}

/** The trie's node for a sequence of word ids, or `NO_NODE`. */
export function nodeOf(trie: NgramTrie, words: number[]): number {
  return words.reduce((node, word) => (node === NO_NODE ? node : findChild(trie, node, word)), ROOT);
}

/** The probability of `word` after the row's history, backing off only where the word is not listed. */
export function probabilityIn(row: Row | undefined, word: number): number {
  return row ? (row.listed.get(word) ?? row.backOff * probabilityIn(row.shorter, word)) : 0;
}

export function sumOver(values: Listed, term = (value: number, _word: number) => value): number {
  let sum = 0;
  for (const [word, value] of values) sum += term(value, word);
  return sum;
}

/** The probability, in the shorter history, of the words that a row does not list. */
export function unlistedMass({ listed, shorter }: Row): number {
  return shorter ? 1 - sumOver(listed, (_, word) => probabilityIn(shorter, word)) : 0;
}

/** The row with the back-off weight that makes it sum to 1. Where no weight could, its entries are scaled. */
export function normalized(row: Row): Row {
  const [total, unlisted] = [sumOver(row.listed), unlistedMass(row)];
  const left = unlisted < NEGLIGIBLE ? 0 : Math.max(1 - total, NEGLIGIBLE);
  const scale = total > 0 ? (1 - left) / total : 1;
  return {
    listed: new Map(Array.from(row.listed, ([word, probability]) => [word, scale * probability])),
    backOff: left > 0 ? left / unlisted : row.backOff,
    shorter: row.shorter,
  };
}

/** How a history of `model` differs from one that lists `wanted` and is normalized. */
export function faultsOfRow(model: Rows, history: number[], wanted: Listed, tolerance = TOLERANCE): string[] {
  const row = model.of(history);
  const expected = normalized({ ...row, listed: wanted }).listed;
  for (const word of new Set([...expected.keys(), ...row.listed.keys()])) {
    const [is, should] = [row.listed.get(word) ?? 0, expected.get(word) ?? 0];
    if (is !== should && !(Math.abs(Math.log(is / should)) <= tolerance))
      return [
        `${model.spell([...history, word])} has the probability ${is.toPrecision(5)}, and should have ${should.toPrecision(5)}`,
      ];
  }
  const unlisted = unlistedMass(row);
  const total = sumOver(row.listed) + (unlisted < NEGLIGIBLE ? 0 : row.backOff * unlisted);
  return Math.abs(total - 1) <= TOLERANCE
    ? []
    : [`the probabilities after ${model.spell(history)} sum to ${total.toPrecision(5)}`];
}

import { InputError, type Problem } from '../support/errors.js';
import { mix } from '../support/hash.js';
import {
  type Corpus,
  CorpusBuilder,
  joined,
  numWordsOf,
  START,
  sentencesOf,
  type Text,
} from '../text/index.js';
import { countNgrams } from './estimate/count.js';
import { type Estimation, estimateNgrams } from './estimate/estimate.js';
import type { Smoothing } from './estimate/smoothing.js';
import { interpolate, interpolateInPlace } from './interpolate.js';
import { tokenProbabilities } from './perplexity.js';
import { findChild, type NgramTrie, NO_NODE } from './trie.js';

/** One component of a mixture: a model, or a text to estimate one from. */
export interface Ingredient extends Estimation {
  path: string;
  content: NgramTrie | Text;
  /** Tuned if it is left out. */
  weight?: number;
}
type TextIngredient = Ingredient & { content: Text };

/** What a mixture was given, or was found to need. */
export interface Mixing {
  /** A text has the smoothing that its model got. */
  parts: { path: string; weight: number; smoothing?: Smoothing }[];
  /** The text on which the weights were tuned, if they were. */
  tunedOn?: string;
}

interface Fold {
  training: Corpus;
  heldOut: Corpus;
}

/** Tuning needs this many different sentences of two words or more. Fewer show too little of what will be said. */
export const FEWEST_TUNING_SENTENCES = 10;
/** The weight, for each word, of a text too small to tune on. Its words become about as likely as a common noun. */
const UNTUNED_WEIGHT_PER_WORD = 0.001;
/** The limit on that weight, which is also about what it adds to the cost of each word of the other models. */
const MAX_UNTUNED_WEIGHT = 0.1;

/** The least share that tuning leaves to a model. With a weight of 0, its words would be lost. */
export const LEAST_SHARE = 0.01;
const TOLERANCE = 1e-6;
const MAX_ROUNDS = 1000;

const NUM_FOLDS = 10;
const MAX_DEALT = 100 * NUM_FOLDS;
/** From this size on, one fold is held out and not all ten. It tunes a weight to about a hundredth. */
export const ONE_FOLD_FROM_WORDS = 100_000;

/**
 * Interpolates models, and returns them too. The smallest text among them is taken to be the nearest to what will be
 * said. What is left open is tuned on `heldOut`, or else by cross-validation on that text: the weights, and that text's
 * smoothing, since Witten-Bell beats Kneser-Ney on a few hundred sentences and loses on more.
 *
 * A mixture that `isForRescoring` takes over the memory of the first model, and is tuned as `withoutKnownPairs` says.
 */
export function mixModels(
  ingredients: Ingredient[],
  heldOut: Text | undefined,
  warnings: Problem[],
  isForRescoring = false,
): { trie: NgramTrie; mixing: Mixing; tries: NgramTrie[] } {
  const [domain] = ingredients.filter(isText).sort((a, b) => numWordsOf(a.content) - numWordsOf(b.content));
  const tuningText = heldOut ?? (domain && canTuneOn(domain.content) ? domain.content : undefined);
  const given = givenWeights(ingredients, tuningText ? undefined : domain, warnings);
  const isOpen = given.includes(undefined);
  if (isOpen && !tuningText) {
    const cause = 'there is no text to tune the weights of the mixture on';
    throw new InputError({ cause, remedy: 'Give the weights, or some held-out sentences' });
  }

  const others = ingredients.map((one) => (one === domain ? undefined : modelOf(one, warnings)));
  const methods: Smoothing[] =
    domain && !domain.smoothing ? ['witten-bell', 'kneser-ney'] : [domain?.smoothing ?? 'kneser-ney'];
  const { weights, smoothing } =
    tuningText && (isOpen || methods.length > 1)
      ? tune(others, domain, heldOut, methods, given, isForRescoring)
      : { weights: given as number[], smoothing: methods[0] };
  const tries = others.map((trie) => trie ?? modelOf({ ...domain, smoothing }, warnings));
  const parts = ingredients.map((one, k) => ({
    path: one.path,
    weight: weights[k],
    smoothing: one === domain ? smoothing : isText(one) ? (one.smoothing ?? 'kneser-ney') : undefined,
  }));
  return {
    trie: (isForRescoring ? interpolateInPlace : interpolate)(tries, weights),
    mixing: { parts, tunedOn: isOpen ? tuningText?.path : undefined },
    tries,
  };
}

/** An ingredient's own model. */
export function modelOf(ingredient: Ingredient, warnings: Problem[]): NgramTrie {
  if (!isText(ingredient)) return ingredient.content as NgramTrie;
  const { trie, fallback } = estimateNgrams(ingredient.content, ingredient);
  if (fallback) warnings.push({ file: ingredient.path, ...fallback });
  return trie;
}

function isText(ingredient: Ingredient): ingredient is TextIngredient {
  return 'tokens' in ingredient.content;
}

/** The weights that need no tuning, with `undefined` for the others. A single missing weight is the rest of 1. */
function givenWeights(
  ingredients: Ingredient[],
  untunable: TextIngredient | undefined,
  warnings: Problem[],
): (number | undefined)[] {
  const given = ingredients.map(({ weight }) => weight);
  const rest = given.reduce<number>((left, weight = 0) => left - weight, 1);
  const numOpen = given.filter((weight) => weight === undefined).length;
  if (!(numOpen > 0 ? rest > 1e-9 : Math.abs(rest) < 1e-6) || !given.every((weight = 1) => weight > 0)) {
    const cause = `the weights of the mixture are ${given.map((weight) => weight ?? 'the rest').join(', ')}`;
    throw new InputError({ cause, remedy: 'Each must be above 0, and together they must make 1' });
  }
  if (numOpen <= 1) return given.map((weight) => weight ?? rest);
  if (!untunable || untunable.weight !== undefined) return given;
  const weight = Math.min(UNTUNED_WEIGHT_PER_WORD * numWordsOf(untunable.content), MAX_UNTUNED_WEIGHT) * rest;
  const cause = `it has too few sentences to tune a weight on, and is given ${Number(weight.toPrecision(3))}`;
  warnings.push({ file: untunable.path, cause, remedy: 'Give its weight, or some held-out sentences' });
  const weighted = ingredients.map((one) => (one === untunable ? { ...one, weight } : one));
  return givenWeights(weighted, undefined, warnings);
}

function canTuneOn(corpus: Corpus): boolean {
  const seen = new Set<string>();
  for (const [sentence] of sentencesOf(corpus))
    if (sentence.length > 1 && seen.add(sentence.join()).size === FEWEST_TUNING_SENTENCES) return true;
  return false;
}

/** Finds the likeliest weights, and the best of `methods` to smooth `domain`, whose entry in `others` is empty. */
function tune(
  others: (NgramTrie | undefined)[],
  domain: TextIngredient,
  heldOut: Corpus | undefined,
  methods: Smoothing[],
  given: (number | undefined)[],
  isForRescoring: boolean,
): { weights: number[]; smoothing: Smoothing } {
  const folds = heldOut ? [{ training: domain?.content, heldOut }] : [...foldsOf(domain.content)];
  const whole = joined(folds.map((fold) => fold.heldOut));
  const columns = others.map((trie) => trie && tokenProbabilities(trie, whole));
  const crossValidated = (smoothing: Smoothing): Float64Array => {
    const trained = (text: Corpus) => estimateNgrams(text, { order: domain.order, smoothing }).trie;
    return Float64Array.from(
      folds.flatMap((fold) => [...tokenProbabilities(trained(fold.training), fold.heldOut)]),
    );
  };
  const trials = methods.map((smoothing) => {
    const all = columns.map((column) => column ?? crossValidated(smoothing));
    const table = isForRescoring && domain ? withoutKnownPairs(all, folds) : all;
    const weights = tuneWeights(table, given);
    return { weights, smoothing, score: logLikelihood(table, weights) };
  });
  return trials.reduce((best, trial) => (trial.score > best.score ? trial : best));
}

/**
 * Keeps only the held-out words whose bigram is not in the training text. Words in known bigrams are far likelier than
 * their rivals under any weight, so they are seldom misheard; yet they are most of a narrow text, and would win it a
 * weight that makes all else costly. A first pass needs that weight, to keep the text's sentences within its beam. A
 * second pass only chooses among the paths that are left.
 */
function withoutKnownPairs(table: Float64Array[], folds: Fold[]): Float64Array[] {
  const isNew = folds.flatMap(({ training, heldOut }) => {
    const pairs = countNgrams(training, 2);
    const idOf = new Map(pairs.words.map((word, id) => [word, id]));
    const ids = Array.from(heldOut.tokens, (token) => idOf.get(heldOut.words[token]) ?? -1);
    const isKnown = (at: number): boolean =>
      ids[at - 1] >= 0 && findChild(pairs, ids[at - 1] + 1, ids[at]) !== NO_NODE;
    return ids.flatMap((_, at) => (heldOut.tokens[at] === START ? [] : !isKnown(at)));
  });
  return table.map((column) => column.filter((_, token) => isNew[token]));
}

/**
 * The weights that make a mixture likeliest on held-out text, by the EM of Jelinek and Mercer, "Interpolated Estimation
 * of Markov Source Parameters from Sparse Data". `probabilities[k][t]` is what model k gives token t. The weights that
 * are `given` stay, and must sum to less than 1; the others share the rest. Linear in the table for each round.
 */
export function tuneWeights(probabilities: Float64Array[], given: (number | undefined)[]): number[] {
  const rest = given.reduce<number>((left, weight = 0) => left - weight, 1);
  const inProportionTo = (credits: number[]): number[] => {
    const total = credits.reduce((sum, credit, k) => sum + (given[k] === undefined ? credit : 0), 0);
    return credits.map((credit, k) => given[k] ?? (rest * credit) / total);
  };
  let weights = inProportionTo(given.map(() => 1));
  for (let round = 0, change = 1; change > TOLERANCE && round < MAX_ROUNDS; round++) {
    const next = inProportionTo(creditsOf(probabilities, weights));
    change = Math.max(...next.map((weight, k) => Math.abs(weight - weights[k])));
    weights = next;
  }
  return inProportionTo(weights.map((weight) => Math.max(weight, LEAST_SHARE * rest)));
}

/** The E step: how many tokens each model is expected to have made. Never quite 0, to be safe as a divisor. */
function creditsOf(probabilities: Float64Array[], weights: number[]): number[] {
  const credits = weights.map(() => TOLERANCE);
  for (let token = 0; token < probabilities[0].length; token++) {
    const total = mixed(probabilities, weights, token);
    if (total === 0) continue;
    for (let k = 0; k < weights.length; k++) credits[k] += (weights[k] * probabilities[k][token]) / total;
  }
  return credits;
}

/** The mixture's log-likelihood, over the tokens to which some model gives a probability. */
function logLikelihood(probabilities: Float64Array[], weights: number[]): number {
  const logOf = (token: number): number => Math.log(mixed(probabilities, weights, token) || 1);
  return probabilities[0].reduce((sum, _, token) => sum + logOf(token), 0);
}

function mixed(probabilities: Float64Array[], weights: number[], token: number): number {
  let total = 0;
  for (let k = 0; k < weights.length; k++) total += weights[k] * probabilities[k][token];
  return total;
}

/**
 * Holds out each tenth of a small corpus in turn, or one tenth of a large one. The copies of a sentence stay together,
 * or a text that repeats itself would seem to predict everything. It must have two different sentences.
 */
export function* foldsOf(corpus: Corpus): Generator<Fold> {
  const hashOf = (sentence: Int32Array): number => sentence.reduce(mix, 0) >>> 0;
  // The first sentences are dealt out in turn, so that no fold is empty. The rest go by their hashes.
  const dealt = new Map<number, number>();
  for (const [sentence] of sentencesOf(corpus)) {
    if (!dealt.has(hashOf(sentence))) dealt.set(hashOf(sentence), dealt.size % NUM_FOLDS);
    if (dealt.size === MAX_DEALT) break;
  }
  const foldOf = (hash: number): number => dealt.get(hash) ?? hash % NUM_FOLDS;
  const count = numWordsOf(corpus) >= ONE_FOLD_FROM_WORDS ? 1 : Math.min(NUM_FOLDS, dealt.size);
  for (let fold = 0; fold < count; fold++) {
    const subset = (isHeldOut: boolean): Corpus =>
      new CorpusBuilder(corpus.tokens.length)
        .append(corpus, (sentence) => (foldOf(hashOf(sentence)) === fold) === isHeldOut)
        .finish();
    yield { training: subset(false), heldOut: subset(true) };
  }
}

import { mix } from '../support/hash.js';
import { type Corpus, CorpusBuilder, numWordsOf, sentencesOf } from '../text/corpus.js';

const NUM_FOLDS = 10;
const MAX_DEALT = 100 * NUM_FOLDS;
/** A tenth of this many words tunes a weight to about a hundredth, and one model is cheaper to train than ten. */
export const ONE_FOLD_FROM_WORDS = 100_000;

export interface Fold {
  training: Corpus;
  heldOut: Corpus;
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
    const part = (isHeldOut: boolean): Corpus =>
      new CorpusBuilder(corpus.tokens.length)
        .append(corpus, (sentence) => (foldOf(hashOf(sentence)) === fold) === isHeldOut)
        .finish();
    yield { training: part(false), heldOut: part(true) };
  }
}

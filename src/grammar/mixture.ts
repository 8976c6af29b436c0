import type { IsSayable } from '../lexicon/index.js';
import { type Ingredient, type Mixing, mixModels, modelOf, type NgramTrie } from '../lm/index.js';
import type { Recipe } from '../recipe/schema.js';
import { type Normalization, normalized, readCorpus, speakText, type Text } from '../text/index.js';
import type { Grammar } from './formats/all.js';
import { checkTextWords, ngramsOf } from './ngrams.js';
import type { GrammarContext } from './origins.js';

/** The n-gram model of a recipe whose grammar is a text, or a mixture. `contents` are its file's and then those of `mix`. */
export async function estimateGrammar(
  contents: Grammar[],
  section: Recipe['grammar'],
  normalization: Normalization,
  isSayable: IsSayable,
  { inputs, origins }: GrammarContext,
): Promise<{ trie: NgramTrie; mixing?: Mixing; textWords: string[] }> {
  const { language, heldOut, encoding, order, smoothing, mix = [] } = section;
  // A text must spell its words as the models do, or the mixture would have two words for one.
  const modelWords = contents.flatMap((content) =>
    'tokens' in content || !('words' in content) ? [] : content.words,
  );
  const exact = new Set(modelWords);
  const alike = new Map(modelWords.toReversed().map((word) => [normalized(word, normalization), word]));
  const spellingOf = (word: string): string | undefined =>
    exact.has(word)
      ? word
      : (alike.get(normalized(word, normalization)) ?? (isSayable(word) ? word : undefined));
  const spoken = async (typed: Text): Promise<Text> =>
    checkTextWords(await speakText(typed, { language, spellingOf }, inputs.warnings));

  const ingredients: Ingredient[] = [];
  for (const [k, file] of [section, ...mix].entries()) {
    const content = contents[k];
    const ready = 'tokens' in content ? await spoken(content) : ngramsOf(content, file.path);
    ingredients.push({ order, smoothing, ...file, content: ready });
  }
  const tuningText =
    heldOut === undefined
      ? undefined
      : await spoken(await inputs.read('grammar/heldOut', heldOut, readCorpus, encoding));
  if (origins) origins.ingredients = { all: ingredients, heldOut: tuningText };
  const textWords = ingredients.flatMap(({ content }) => ('tokens' in content ? content.words : []));
  if (mix.length === 0) return { trie: modelOf(ingredients[0], inputs.warnings), textWords };
  const { trie, mixing, tries } = mixModels(ingredients, tuningText, inputs.warnings);
  if (origins) origins.mixture = { tries, mixing, mixed: trie };
  return { trie, mixing, textWords };
}

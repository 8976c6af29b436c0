// The n-gram model of Vosk's second pass.
//
// Vosk subtracts the costs of `rescore/G.fst` from each lattice, and adds those of `rescore/G.carpa`. A path with a word
// that either lacks is dropped, and Vosk crashes if none is left. So the first must be exactly the graph's grammar, and
// the second must know all of its words, and favour what the user has taught the graph.
import { join } from 'pathe';
import {
  packageOf,
  RESCORING_GRAMMAR,
  RESCORING_NGRAMS,
  type Rnnlm,
  readRnnlm,
  type VoskDownload,
} from '../acoustic/index.js';
import { distinctLabels } from '../fst/ops/properties.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { WORDS_FILE } from '../io/file-names.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { readWordTable } from '../io/word-table.js';
import {
  type Addition,
  addPhrasesInPlace,
  addWordsInPlace,
  fromLog10,
  type Ingredient,
  type Mixing,
  mixModels,
  type NgramTrie,
  readCarpa,
} from '../lm/index.js';
import type { Recipe } from '../recipe/schema.js';
import { plural, quote, someOf, splitWords } from '../support/text.js';
import { ngramsOf, ngramsOfGraph } from './ngrams.js';
import type { GrammarContext, Origins } from './origins.js';
import { beginLanguage, type GrammarSource } from './read-grammar.js';
import { asOwnFile, downloadOf, hostOf, isOwnGrammar } from './vosk.js';

/** What Vosk rescores with, apart from the graph's own grammar. */
export interface SecondPass {
  ngrams: NgramTrie;
  mixing?: Mixing;
  rnnlm?: Rnnlm;
}

/** The probability of a word that the grammar gives no unigram. Kaldi gives the same to a word that is new to an RNNLM. */
const RARE = 1e-7;
const NO_SECOND_PASS = 'so Vosk gets no second pass';

/** Whether a build is to write a second pass, if its grammar allows one. Nothing large is read to tell. */
export function wantsSecondPass(recipe: Recipe, { inputs, placement, isPair }: GrammarContext): boolean {
  const { grammar, output } = recipe;
  if (!placement?.model) {
    const cause = '"grammar.rescore" is not used, because the graph is not written into a Vosk model';
    if (placement && grammar.rescore) inputs.warnings.push({ cause, remedy: 'Use the target "vosk"' });
    return false;
  }
  const downloads = [downloadOf(recipe, inputs), hostOf({ inputs, placement })];
  if (grammar.rescore || downloads.some((download) => download?.has(RESCORING_NGRAMS))) return true;
  // A pair is chosen to keep a model small, and Vosk would rescore its run-time grammars too.
  return (
    output.target === 'vosk' &&
    !isPair &&
    Boolean(grammar.prune ?? packageOf(inputs.files, recipe.model.path))
  );
}

/**
 * The second pass of a recipe, whose G has been made: the n-gram models in `context.origins` cannot be used afterwards.
 * `written` are the words that the graph can write.
 */
export async function secondPassOfRecipeInPlace(
  recipe: Recipe,
  grammar: GrammarSource,
  written: string[],
  context: GrammarContext & { origins: Origins },
): Promise<SecondPass | undefined> {
  const { inputs, origins } = context;
  const section = recipe.grammar;
  const download = downloadOf(recipe, inputs);
  const { main, slots, phrases = [] } = grammar;
  const first = 'fst' in main ? (origins.rules.has(main) ? undefined : ngramsOfGraph(main)) : main;
  const hasSlots = [...slots].some(([name, filling]) => filling && !phrases.includes(name));
  if (hasSlots || !(first || isOwnGrammar(section.path, download))) {
    const cause = `${hasSlots ? 'with its slots filled it is' : 'it is'} no n-gram model, ${NO_SECOND_PASS}`;
    (section.rescore ? inputs.warnings : inputs.notes).push({ file: section.path, cause });
    return undefined;
  }
  // These are copied now, since `first` may be the very model that is about to be changed in place.
  const unigrams = new Map(first?.words.map((word, id) => [word, fromLog10(first.logProb[id + 1]) || RARE]));
  const probabilityOf = (word: string): number => unigrams.get(word) ?? RARE;

  const unpruned = origins.edits?.original ?? first;
  const { trie, mixing } = await largerModel(recipe, unpruned, download, context);
  const asked = (section.add ?? []).map(({ words, ...amount }) => ({ words: splitWords(words), ...amount }));
  const [known, inPhrases] = [new Set(trie.words), new Set(phrases.flatMap(splitWords))];
  const additions = new Map<string, Addition>();
  for (const { words, probability, boost = 1 } of asked.filter(({ words }) => words.length === 1)) {
    const [word] = words;
    if (known.has(word)) additions.set(word, probability ? { word, probability } : { word, boost });
  }
  const lacking = written.filter((word) => !known.has(word) && (unigrams.has(word) || !inPhrases.has(word)));
  for (const word of lacking) additions.set(word, { word, probability: probabilityOf(word) });
  const unasked = lacking.filter((word) => !asked.some(({ words }) => words.includes(word)));
  if (section.rescore && unasked.length > 0) inputs.warnings.push(filledIn(unasked, section.rescore.path));

  let ngrams = additions.size > 0 ? addWordsInPlace(trie, [...additions.values()]) : trie;
  const added = phrases.map((phrase) => ({ words: splitWords(phrase), probability: probabilityOf(phrase) }));
  if (added.length > 0) ngrams = addPhrasesInPlace(ngrams, added);
  const folders = [packageOf(inputs.files, recipe.model.path)?.rnnlm, download, hostOf(context)];
  return { ngrams, mixing, rnnlm: await readRnnlm(folders, written, inputs) };
}

/**
 * The recipe's mixture before pruning, with the model's `G.carpa` or `grammar.rescore` in place of the smaller model
 * that it supersedes. Its weights are tuned anew, since a larger model needs less help from a text.
 */
async function largerModel(
  { grammar: section }: Recipe,
  unpruned: NgramTrie | undefined,
  download: VoskDownload | undefined,
  context: GrammarContext & { origins: Origins },
): Promise<{ trie: NgramTrie; mixing?: Mixing }> {
  const { ingredients, mixture } = context.origins;
  const files = [section, ...(section.mix ?? [])];
  const isText = (k: number): boolean => ingredients !== undefined && 'tokens' in ingredients.all[k].content;
  const own = files.findIndex(({ path }) => isOwnGrammar(path, download));
  const isOwnLarger = download?.has(RESCORING_NGRAMS) && download.nameOf(section.path) !== RESCORING_NGRAMS;
  const file =
    section.rescore ??
    (download && isOwnLarger && (own >= 0 || !section.prune)
      ? { path: join(download.root, RESCORING_NGRAMS) }
      : undefined);
  if (!file) return { trie: unpruned as NgramTrie, mixing: mixture?.mixing };

  const { format, ...source } = asOwnFile<NonNullable<Recipe['grammar']['rescore']>>(file, download);
  const request = { ...source, format: format === 'carpa' ? 'arpa' : format, sides: 'output' } as const;
  const content = ngramsOf(await beginLanguage(request, 'grammar/rescore', context)(), source.path);
  const superseded = own >= 0 || !section.rescore ? own : files.findIndex((_, k) => !isText(k));
  const whole = { path: section.path, content: unpruned as NgramTrie };
  const all: Ingredient[] = ingredients?.all.map((one, k) => ({
    ...one,
    smoothing: mixture?.mixing.parts[k].smoothing ?? one.smoothing,
  })) ?? [whole];
  // By default the two count alike, since nothing tells how a model of the user's own compares with the download's.
  let [weight, others]: [number | undefined, Ingredient[]] = [0.5, [whole]];
  if (superseded >= 0) [weight, others] = [all[superseded].weight, all.toSpliced(superseded, 1)];
  else if (all.length === 1 && files.every((_, k) => isText(k))) [weight, others] = [undefined, all];
  if (others.length === 0) return { trie: content };
  // The first pass has given all the warnings that there are.
  const larger = { path: file.path, content, weight };
  return mixModels([larger, ...others], ingredients?.heldOut, [], true);
}

function filledIn(words: string[], file: string): { file: string; cause: string } {
  const cause = `it lacks ${plural(words.length, 'word')} of the graph, which the second pass gets only as unigrams: ${someOf(words.map(quote))}`;
  return { file, cause };
}

/**
 * The second pass for `mkgraph` into a Vosk model that has one: the lang folder's `G.carpa`, or the model's own if the
 * lang folder has the model's grammar. Nothing tells what else should be mixed into that.
 */
export async function secondPassOfLang(
  { lang, lookahead }: { lang: string; lookahead?: boolean },
  written: string[],
  context: GrammarContext,
): Promise<SecondPass | undefined> {
  const { inputs } = context;
  const host = hostOf(context);
  if (!host?.has(RESCORING_NGRAMS)) return undefined;
  const G = inputs.records.find(({ role }) => role === 'lang/G.fst');
  const fromLang = inputs.find(lang, 'G.carpa');
  const own = host.find(RESCORING_GRAMMAR);
  const isOwn = !fromLang && own !== undefined && inputs.files.fingerprintOf(own).sha256 === G?.sha256;
  const path = isOwn ? host.find(RESCORING_NGRAMS) : fromLang;
  const table = isOwn ? host.findInGraph(WORDS_FILE) : inputs.find(lang, WORDS_FILE);
  // A pair has all the lang folder's words, and Vosk would crash on a run-time grammar with one that G lacks.
  if (!path || !table || lookahead) {
    const cause = `its rescore/ is for another grammar and is set aside, ${NO_SECOND_PASS}`;
    const remedy = `For one, ${lookahead ? 'leave out --lookahead, and ' : ''}put a G.carpa in ${lang} with hclg lm convert`;
    inputs.warnings.push({ file: host.root, cause, remedy });
    return undefined;
  }
  const symbols = await inputs.read('grammar/rescore/symbols', table, readWordTable);
  const trie = await inputs.read('grammar/rescore', path, (file) => readCarpa(file, symbols));
  const known = new Set(trie.words);
  const lacking = written.filter((word) => !known.has(word));
  if (lacking.length > 0) inputs.warnings.push(filledIn(lacking, path));
  const additions = lacking.map((word) => ({ word, probability: RARE }));
  const ngrams = lacking.length > 0 ? addWordsInPlace(trie, additions) : trie;
  return { ngrams, rnnlm: await readRnnlm([host], written, inputs) };
}

/** The words that G can write. */
export function writtenWords(G: PackedFst, words: SymbolTable): string[] {
  return distinctLabels(G.output)
    .filter(Boolean)
    .map((label) => words.describe(label))
    .filter((word) => word !== SENTENCE_START && word !== SENTENCE_END);
}

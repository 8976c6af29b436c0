// What a Vosk model's folder implies for the rest of a recipe.
import { join } from 'pathe';
import { RESCORING_GRAMMAR, RESCORING_NGRAMS, VoskDownload } from '../acoustic/index.js';
import { WORDS_FILE } from '../io/file-names.js';
import type { Inputs } from '../io/inputs.js';
import type { PinnedWords } from '../lexicon/index.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import type { GrammarContext } from './origins.js';

/** Vosk loads these if they are there. They name words by the numbers of the model's own graph. */
const RESCORERS = ['rescore', 'rnnlm'];
const OWN_GRAMMARS = ['graph/Gr.fst', 'Gr.fst', RESCORING_GRAMMAR];

/** The model of a recipe as a Vosk download, if its format allows it to be one. */
export function downloadOf({ model }: Recipe, inputs: Inputs): VoskDownload | undefined {
  return model.format === 'vosk' || model.format === 'kaldi'
    ? new VoskDownload(model.path, inputs)
    : undefined;
}

/** The Vosk model that a build updates in place. */
export function hostOf({
  inputs,
  placement,
}: Pick<GrammarContext, 'inputs' | 'placement'>): VoskDownload | undefined {
  return placement?.model?.isWhole === false ? new VoskDownload(placement.model, inputs) : undefined;
}

/** Whether `path` names the grammar that the model's own graph was built from. */
export function isOwnGrammar(path: string, download: VoskDownload | undefined): boolean {
  return OWN_GRAMMARS.includes(download?.nameOf(path) ?? '');
}

/**
 * If `file` is one of the model's own grammars, redirects it to the downloaded original and supplies its word table.
 * `pairWords` is the table for a `Gr.fst` that holds none.
 */
export function asOwnFile<File extends { path: string; symbols?: string }>(
  file: File,
  download: VoskDownload | undefined,
  pairWords?: string,
): File {
  const name = download?.nameOf(file.path);
  if (!download || !name || ![...OWN_GRAMMARS, RESCORING_NGRAMS].includes(name)) return file;
  const path = download.find(name) ?? file.path;
  const named = file.symbols && (download.inputs.firstOf([file.symbols]) ?? file.symbols);
  if (name.endsWith('Gr.fst')) return { ...file, path, symbols: named ?? pairWords, sides: 'output' };
  return { ...file, path, symbols: named ?? download.findInGraph(WORDS_FILE) };
}

/** Applies `asOwnFile` to the main grammar and to each one that is mixed in. */
export function withOwnGrammars(
  grammar: Recipe['grammar'],
  download: VoskDownload | undefined,
  pairWords?: string,
): Recipe['grammar'] {
  const mix = grammar.mix?.map((file) => asOwnFile(file, download, pairWords));
  return { ...asOwnFile(grammar, download, pairWords), mix };
}

/** For a model with a tree, a static graph and no list of its pronunciations. */
export function noDictionary(model: string): InputError {
  const cause = 'this model has no dictionary: neither a graph/HCLr.fst nor a graph/phones/align_lexicon.txt';
  const remedy = 'Name one in "lexicon.path"; its "compile" package has it in db/';
  return new InputError({ file: model, cause, remedy });
}

/**
 * The table whose numbers the graph must keep: the recipe's, or that of a Vosk model with a static graph. A look-ahead
 * pair has to number its words anew.
 */
export function pinnedWords(
  recipe: Recipe,
  download: VoskDownload | undefined,
  { inputs, placement, isPair }: GrammarContext,
): PinnedWords | undefined {
  const { grammar, model, output } = recipe;
  const host = hostOf({ inputs, placement });
  const rescorersOf = (one: VoskDownload): string[] =>
    RESCORERS.filter((name) => inputs.firstOf([join(one.root, name)]));
  const tableOf = (one: VoskDownload | undefined): string | undefined =>
    one && (rescorersOf(one).length > 0 || (output.target === 'vosk' && !one.hasPair))
      ? one.findInGraph(WORDS_FILE)
      : undefined;
  // Only the graph is written, and it may be copied into the model by hand.
  const rescorers =
    download && placement && !placement.model && tableOf(download) ? rescorersOf(download) : [];
  const isSameGrammar =
    isOwnGrammar(grammar.path, download) && !(grammar.add ?? grammar.mix ?? grammar.prune);
  if (rescorers.length > 0 && (isPair || !isSameGrammar))
    inputs.warnings.push({
      file: model.path,
      cause: `its ${rescorers.map((name) => `${name}/`).join(' and ')} will not fit this graph, and Vosk can crash if the two are put together`,
      remedy: `Build into the model's own graph folder, or write a whole model with the target "vosk" and an --out that is not named graph`,
    });
  const path = isPair ? undefined : (output.words ?? tableOf(host) ?? tableOf(download));
  return path === undefined ? undefined : { path, isUsers: output.words !== undefined };
}

import { EPSILON } from '../../fst/fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { GRAPH_FILE, WORDS_FILE } from '../../io/file-names.js';
import type { Inputs } from '../../io/inputs.js';
import { readOpenFst } from '../../io/openfst/read-binary.js';
import type { ReadContext } from '../../io/read-tasks.js';
import { isReserved } from '../../io/reserved-words.js';
import { readWordTable } from '../../io/word-table.js';
import type { Recipe } from '../../recipe/schema.js';
import { InputError } from '../../support/errors.js';
import { plural, quote, someOf } from '../../support/text.js';
import { readLabels } from '../kaldi/lists.js';
import { kaldiHmmStates } from '../kaldi/model.js';
import { beginKaldiFiles, TREE_FILES, withTree } from '../kaldi/read-model.js';
import type { PendingModel } from '../model-source.js';
import { VoskDownload } from './download.js';
import { RecoveredModel } from './model.js';
import { foreignGraph, phoneGraphOf } from './phone-graph.js';
import { recoverContexts } from './recover-contexts.js';
import { recoverLexicon } from './recover-lexicon.js';

/** The words of a look-ahead pair. */
interface PairWords {
  /** The word that `HCLr.fst` means by an output label. */
  nameOf(label: number): string | undefined;
  /** The table of `Gr.fst`'s output labels, unless that file holds its own. */
  tablePath: string | undefined;
}

/**
 * Reads a Vosk model as it was downloaded. Its dictionary is recovered from `HCLr.fst`, and so are its contexts if it
 * has no tree. One with a tree and a static graph is a Kaldi model that may list its pronunciations.
 */
export async function beginVoskModel(section: Recipe['model'], context: ReadContext): Promise<PendingModel> {
  const folder = new VoskDownload(section.path, context.inputs);
  const { inputs } = folder;
  const treePath = inputs.find(section.path, ...TREE_FILES);
  const files = await beginKaldiFiles(section, treePath, { ...context, inputs });
  const { transitions, phones, phonesTxt, paths } = files;
  const graphPath = folder.findInGraph('HCLr.fst');
  if (graphPath === undefined) {
    if (treePath === undefined)
      throw nothingToRecover(section.path, folder.findInGraph(GRAPH_FILE) !== undefined);
    return { ...withTree(files, section.path, inputs), ...(await listedLexicon(folder, phones)) };
  }

  const { nameOf, tablePath } = await readPairWords(folder, section.path, inputs);
  const { fst } = await inputs.read('model/HCLr.fst', graphPath, readOpenFst);
  const states = kaldiHmmStates(transitions, paths.transitions).list;
  const graph = phoneGraphOf(fst, states, graphPath);
  const { endless, pronunciations, silence } = recoverLexicon(graph);
  if (pronunciations.size === 0 || endless.includes(0)) throw foreignGraph(graphPath);
  const lost = endless.flatMap((label) => nameOf(label) ?? []);
  if (lost.length > 0) {
    const cause = `left out ${plural(lost.length, 'word')} with endless pronunciations: ${someOf(lost.map(quote))}`;
    inputs.warnings.push({ file: graphPath, cause });
  }
  const wordOf = (label: number): string | undefined =>
    isReserved(nameOf(label) ?? '') ? undefined : nameOf(label);
  const ownLexicon = { pronunciations, wordOf, path: graphPath };
  const own = { ownLexicon, ownSilence: silence, ownWordsPath: tablePath };
  if (treePath !== undefined) return { ...withTree(files, section.path, inputs), ...own };

  const seen = recoverContexts(graph, phones.nextLabel);
  if (!seen) {
    throw new InputError({
      file: graphPath,
      cause: "its HMMs depend on more than a phone's two neighbours, or it does not belong to this final.mdl",
      remedy: "Ask the model's makers for its tree, and put that beside final.mdl",
    });
  }
  const finish: PendingModel['finish'] = async (rename = (table) => table) => ({
    model: new RecoveredModel(rename(phones), states, graph.hmms, seen),
    phonesTxt: rename(phonesTxt),
    isChain: graph.selfLoopScale === 1,
  });
  return { phones, hasPhoneNames: files.hasPhoneNames, finish, ...own };
}

/** What the tables beside a static graph tell of its lexicon. They have no probabilities, so Kaldi's default is taken. */
async function listedLexicon(folder: VoskDownload, phones: SymbolTable): Promise<Partial<PendingModel>> {
  const { inputs } = folder;
  const silencePath = folder.findInGraph('phones/optional_silence.int');
  const [phone] = silencePath ? await inputs.read('model/optional_silence.int', silencePath, readLabels) : [];
  const usual = { probability: 0.5, startProbability: 0.5, endFactorAfterSilence: 1, endFactorAfterWord: 1 };
  return {
    dictionaryPath: folder.findInGraph('phones/align_lexicon.txt'),
    ownSilence: phone && phones.symbol(phone) ? { phone, ...usual } : undefined,
  };
}

function nothingToRecover(model: string, hasStaticGraph: boolean): InputError {
  const cause = hasStaticGraph
    ? `this model has only a finished ${GRAPH_FILE}, with no tree and no HCLr.fst, so no other graph can be built for it`
    : 'this model has neither a tree nor a graph/HCLr.fst, and a graph can be built only from one of them';
  const remedy = 'Use a model that has either, as the "small" and "lgraph" ones do, or its "compile" package';
  return new InputError({ file: model, cause, remedy });
}

/** As in Vosk, a table inside `Gr.fst` comes before `words.txt`. */
async function readPairWords(folder: VoskDownload, model: string, inputs: Inputs): Promise<PairWords> {
  const grammarPath = folder.findInGraph('Gr.fst');
  const grammar = grammarPath ? await inputs.read('model/Gr.fst', grammarPath, readOpenFst) : undefined;
  const tablePath = grammar?.outputSymbols ? undefined : folder.findInGraph(WORDS_FILE);
  const table = tablePath
    ? await inputs.read('model/words.txt', tablePath, readWordTable)
    : grammar?.outputSymbols;
  if (!table) {
    const cause = 'its words are neither in a words.txt nor inside Gr.fst';
    throw new InputError({ file: model, cause, remedy: 'Unpack the download again' });
  }
  // Kaldi can also renumber only the side of G that meets HCLr. Then only G's arcs tell which word a label is.
  const written = new Map<number, number>();
  const { input = [], output = [] } = grammar?.fst ?? {};
  for (let arc = 0; arc < input.length; arc++)
    if (output[arc] !== EPSILON) written.set(input[arc], output[arc]);
  const isRenumbered = [...written].some(([label, word]) => label !== word);
  return { nameOf: (label) => table.symbol(isRenumbered ? (written.get(label) ?? -1) : label), tablePath };
}

import { RESCORING_GRAMMAR, RESCORING_NGRAMS, RNNLM } from '../acoustic/vosk/layout.js';
import { distinctLabels } from '../fst/ops/properties.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { findIn } from '../io/files.js';
import { readFst } from '../io/fst-files.js';
import { readFileWith } from '../io/inputs.js';
import { forEachLine } from '../io/lines.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { surveyCarpa } from '../lm/formats/carpa.js';
import { quote, someOf } from '../support/text.js';

/**
 * Whether Vosk's second pass can score every word that the graph writes, if the model at `root` has one. It goes by the
 * files alone, so it holds for a model that hclg did not write too.
 */
export async function checkSecondPass(
  root: string,
  graph: PackedFst[],
  words: SymbolTable,
): Promise<{ claim: string; faults: string[] }[]> {
  const ngramsPath = findIn(root, RESCORING_NGRAMS);
  if (ngramsPath === undefined) return [];
  const faults: string[] = [];
  const written = distinctLabels(graph[graph.length - 1].output).filter(Boolean);
  const requireWords = (name: string, has: (label: number) => boolean): void => {
    const lacking = written.filter((label) => !has(label)).map((label) => quote(words.describe(label)));
    if (lacking.length > 0)
      faults.push(`${name} lacks words of the graph, on which Vosk can crash: ${someOf(lacking)}`);
  };

  const grammarPath = findIn(root, RESCORING_GRAMMAR);
  const inGrammar = new Set(
    grammarPath ? distinctLabels((await readFileWith(grammarPath, readFst)).fst.output) : [],
  );
  requireWords(RESCORING_GRAMMAR, (label) => inGrammar.has(label));

  const { start, end, unknown, unigrams } = await readFileWith(ngramsPath, surveyCarpa);
  const inNgrams = new Set(unigrams);
  if (words.symbol(start) !== SENTENCE_START || words.symbol(end) !== SENTENCE_END)
    faults.push(`${RESCORING_NGRAMS} numbers its words otherwise than the graph`);
  else requireWords(RESCORING_NGRAMS, (label) => inNgrams.has(label) || inNgrams.has(unknown));

  const featuresPath = findIn(root, RNNLM.network) && findIn(root, RNNLM.wordFeatures);
  if (featuresPath) {
    let numRows = 0;
    await readFileWith(featuresPath, (file) => forEachLine(file, () => void numRows++));
    requireWords(RNNLM.wordFeatures, (label) => label < numRows);
  }
  return [{ claim: 'its second pass knows all its words', faults }];
}

// Writes the folders of a Vosk model that lie beside its graph.
import {
  type ModelFiles,
  RESCORING_GRAMMAR,
  RESCORING_NGRAMS,
  RNNLM,
  rnnlmTables,
} from '../../acoustic/index.js';
import { EPSILON } from '../../fst/fst.js';
import { arcSort } from '../../fst/ops/arc-sort.js';
import { filterArcs } from '../../fst/ops/map-arcs.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import type { SecondPass } from '../../grammar/index.js';
import { encodeOpenFst } from '../../io/openfst/write-binary.js';
import { BACK_OFF_SYMBOL } from '../../io/reserved-words.js';
import { encodeCarpa } from '../../lm/index.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import type { OutputPlan } from '../target.js';

/** Writes `rescore/` and `rnnlm/` with the numbers that the graph gives its `words`. */
export async function writeSecondPass(
  { ngrams, rnnlm }: SecondPass,
  plan: OutputPlan,
  words: SymbolTable,
  writer: FolderWriter,
): Promise<void> {
  // Vosk reads the rescoring grammar only from a vector file.
  const grammar = encodeOpenFst({ fst: writtenSide(plan, words) }, 'vector');
  await writer.fst(writer.inModel(RESCORING_GRAMMAR), grammar);
  await writer.fst(writer.inModel(RESCORING_NGRAMS), encodeCarpa(ngrams, words));
  if (!rnnlm) return;
  const { wordFeatures, options } = rnnlmTables(rnnlm, words);
  const tables = { [RNNLM.wordFeatures]: wordFeatures, [RNNLM.options]: options };
  await writeModelFiles({ ...rnnlm.files, ...tables }, writer);
}

/** The graph's G over the words that it writes. As in Kaldi's `G.fst`, an arc that writes nothing reads #0. */
function writtenSide({ grammar: G, words: own }: OutputPlan, words: SymbolTable): PackedFst {
  const newLabel = new Int32Array(own.nextLabel);
  for (const [word, label] of own) newLabel[label] = words.label(word) ?? EPSILON;
  const output = G.output.map((label) => newLabel[label]);
  const backOff = words.label(BACK_OFF_SYMBOL) ?? EPSILON;
  const renumbered = G.with({ input: output.map((label) => label || backOff), output });
  const isKnown = (arc: number): boolean => output[arc] !== EPSILON || G.output[arc] === EPSILON;
  return arcSort(filterArcs(renumbered, isKnown), 'input');
}

/** Copies files, or writes lines, under their names from the model's top. */
export async function writeModelFiles(files: ModelFiles, writer: FolderWriter): Promise<void> {
  for (const [name, content] of Object.entries(files)) {
    if (typeof content !== 'string') writer.table(writer.inModel(name), content);
    else await writer.fst(writer.inModel(name), writer.storage.read(content));
  }
}

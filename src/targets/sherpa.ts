import type { Target } from './target.js';
import { namedForSherpa, warnUnlessBlankIsFirst, writeCtcGraph } from './writers/ctc.js';
import { writeWordTables } from './writers/word-tables.js';

const FILE = 'HLG.fst';
const USE_STREAMING = 'Decode with its streaming recognizer';

/** sherpa-onnx's CTC decoders. */
export const sherpa: Target<'sherpa'> = {
  name: 'sherpa',
  models: ['ctc'],
  warnings(model, recipe) {
    const warnings = warnUnlessBlankIsFirst(model, recipe, "sherpa-onnx's offline decoder", USE_STREAMING);
    if (recipe.model.topology !== 'compact') return warnings;
    const cause =
      "with the compact topology, sherpa-onnx's offline decoder can drop a word where a token is doubled";
    return [...warnings, { cause, remedy: `${USE_STREAMING}, or leave out "model.topology"` }];
  },
  labels: 'pdfs',
  files: [FILE],
  writeTables: writeWordTables,
  write: (graph, plan, context) =>
    writeCtcGraph(graph, plan, context, { file: FILE, rename: namedForSherpa }),
  open: async (folder) => [await folder.fst(FILE)],
};

import { CtcModel } from '../acoustic/index.js';
import { GRAPH_FILE } from '../io/file-names.js';
import type { Target } from './target.js';
import { writeCtcGraph } from './writers/ctc.js';
import { writeHclg } from './writers/hclg.js';
import { writeWordTables } from './writers/word-tables.js';

/** Any decoder that takes input label `n` to mean column `n - 1` of its scores, as `hclg decode` does. */
export const pdf: Target<'pdf'> = {
  name: 'pdf',
  models: ['inventory', 'sphinx', 'kaldi', 'vosk', 'ctc'],
  labels: 'pdfs',
  files: [GRAPH_FILE],
  writeTables: writeWordTables,
  write: (graph, plan, context) =>
    plan.model instanceof CtcModel
      ? writeCtcGraph(graph, plan, context, { file: GRAPH_FILE })
      : writeHclg(graph, plan, context),
  open: async (folder) => [await folder.fst(GRAPH_FILE)],
};

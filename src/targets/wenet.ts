import type { Target } from './target.js';
import { warnUnlessBlankIsFirst, writeCtcGraph } from './writers/ctc.js';
import { writeWordTables } from './writers/word-tables.js';

const FILE = 'TLG.fst';

/** WeNet's runtime, which reads only the `vector` type. */
export const wenet: Target<'wenet'> = {
  name: 'wenet',
  models: ['ctc'],
  refuses: ['aligned'],
  fixed: { fstType: 'vector' },
  warnings: (model, recipe) => warnUnlessBlankIsFirst(model, recipe, 'WeNet', 'Give WeNet its --blank_id'),
  labels: 'pdfs',
  files: [FILE],
  writeTables: writeWordTables,
  write: (graph, plan, context) =>
    writeCtcGraph(graph, plan, context, { file: FILE, tokensFile: 'units.txt' }),
  open: async (folder) => [await folder.fst(FILE)],
};

import { readFileWith } from '../io/inputs.js';
import { encodeLines } from '../pipeline/disk/write-file.js';
import { k2Lines, readK2 } from './formats-k2.js';
import type { Target } from './target.js';
import { warnUnlessBlankIsFirst, writeCtcGraph } from './writers/ctc.js';
import { writeWordTables } from './writers/word-tables.js';

const FILE = 'HLG.k2.txt';

/** k2 and icefall, which load a graph from text. */
export const k2: Target<'k2'> = {
  name: 'k2',
  models: ['ctc'],
  refuses: ['fstType', 'aligned'],
  problems({ model }) {
    if (model.topology !== 'compact') return [];
    const cause = 'the compact topology needs ε-arcs, and k2 takes a frame on every arc';
    return [{ path: ['model', 'topology'], cause, remedy: 'Leave out "model.topology"' }];
  },
  warnings: (model, recipe) => warnUnlessBlankIsFirst(model, recipe, 'icefall', 'Decode with k2 itself'),
  labels: 'pdfs',
  isEpsilonFree: true,
  files: [FILE],
  writeTables: writeWordTables,
  write: (graph, plan, context) =>
    writeCtcGraph(graph, plan, context, { file: FILE, encode: (fst) => encodeLines(k2Lines(fst)) }),
  open: async (folder) => [await readFileWith(folder.pathOf(FILE), readK2)],
};

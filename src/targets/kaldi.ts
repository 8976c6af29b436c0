import { GRAPH_FILE } from '../io/file-names.js';
import type { Target } from './target.js';
import { writeHclg } from './writers/hclg.js';
import { writeWordTables } from './writers/word-tables.js';

/** Kaldi's decoders, and Vosk with a static graph: the folder that `mkgraph.sh` writes. */
export const kaldi: Target<'kaldi'> = {
  name: 'kaldi',
  models: ['kaldi', 'vosk'],
  labels: 'transition-ids',
  files: [GRAPH_FILE],
  writeTables: writeWordTables,
  write: writeHclg,
  open: async (folder) => [await folder.fst(GRAPH_FILE)],
};

// The entry point of a build's worker threads. Work that a build shares out must be listed here.

import { readTreeTask } from '../acoustic/index.js';
import { CONTRACT } from '../fst/ops/contract-epsilons.js';
import { FOLD_EPSILONS } from '../fst/ops/fold-epsilons.js';
import { CLOSE_GAPS, RENAME_TARGETS } from '../fst/ops/parallel/edit.js';
import { FIND_CANDIDATES, HASH_STATES } from '../fst/ops/parallel/minimize.js';
import { SPREAD_ENDS } from '../fst/ops/parallel/trim.js';
import { GRAMMAR_ARCS, PARSE_ARPA_BLOCK, readGrammarTask, SUFFIX_LINKS } from '../grammar/index.js';
import { GRAPH_WORK } from '../graph/index.js';
import { writeSlices } from '../targets/writers/hclg.js';
import { cachedTask } from './cache/readings.js';
import { DISK } from './disk/disk.js';
import { serveWork } from './threads/pool.js';

serveWork(
  [readGrammarTask(DISK), PARSE_ARPA_BLOCK, cachedTask(readTreeTask(DISK))],
  [
    SUFFIX_LINKS,
    GRAMMAR_ARCS,
    SPREAD_ENDS,
    HASH_STATES,
    FIND_CANDIDATES,
    CLOSE_GAPS,
    RENAME_TARGETS,
    FOLD_EPSILONS,
    CONTRACT,
    ...GRAPH_WORK,
    writeSlices(DISK),
  ],
);

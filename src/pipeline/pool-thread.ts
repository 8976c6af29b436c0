// The entry point of a build's worker threads. Work that a build shares out must be listed here.

import { CONTRACT } from '../fst/ops/contract-epsilons.js';
import { FOLD_EPSILONS } from '../fst/ops/fold-epsilons.js';
import { CLOSE_GAPS, RENAME_TARGETS } from '../fst/ops/parallel/edit.js';
import { FIND_CANDIDATES, HASH_STATES } from '../fst/ops/parallel/minimize.js';
import { SPREAD_ENDS } from '../fst/ops/parallel/trim.js';
import { PARSE_ARPA_BLOCK, READ_GRAMMAR } from '../grammar/grammar-file.js';
import { GRAMMAR_ARCS, SUFFIX_LINKS } from '../grammar/ngram-fst.js';
import * as compositions from '../graph/compositions.js';
import * as splitting from '../graph/split-states.js';
import { READ_TREE } from '../io/read-tasks.js';
import { WRITE_SLICES } from '../targets/writers/write-slices.js';
import { serveWork } from './threads/pool.js';

serveWork(
  [READ_GRAMMAR, PARSE_ARPA_BLOCK, READ_TREE],
  [
    SUFFIX_LINKS,
    GRAMMAR_ARCS,
    compositions.LEXICON_WITH_GRAMMAR,
    compositions.HMMS_WITH_CONTEXTS,
    compositions.HMMS_WITH_STORED_CONTEXTS,
    compositions.TOPOLOGY_WITH_TOKENS,
    SPREAD_ENDS,
    HASH_STATES,
    FIND_CANDIDATES,
    CLOSE_GAPS,
    RENAME_TARGETS,
    FOLD_EPSILONS,
    CONTRACT,
    splitting.NOTE_A_LOOP,
    splitting.FIND_OTHER_LOOPS,
    splitting.COUNT_PARTS,
    splitting.NUMBER_PARTS,
    WRITE_SLICES,
  ],
);

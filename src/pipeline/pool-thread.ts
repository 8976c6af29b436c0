// The entry point of a build's worker threads.
import { GRAMMAR_ARCS, SUFFIX_LINKS } from '../components/grammar.js';
import { PARSE_ARPA_BLOCK, READ_GRAMMAR } from '../sources/grammar-file.js';
import { READ_TREE } from '../sources/read-tasks.js';
import { WRITE_STATES } from '../targets/common/write-states.js';
import { serveWork } from '../workers/pool.js';

serveWork([READ_GRAMMAR, PARSE_ARPA_BLOCK, READ_TREE, WRITE_STATES], [SUFFIX_LINKS, GRAMMAR_ARCS]);

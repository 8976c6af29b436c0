// The entry point of a build's worker threads.
import { READ_GRAMMAR, READ_TREE } from '../sources/read-tasks.js';
import { WRITE_STATES } from '../targets/common/write-states.js';
import { serveWork } from '../workers/pool.js';

serveWork([READ_GRAMMAR, READ_TREE, WRITE_STATES], []);

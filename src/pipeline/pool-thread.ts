// The entry point of a build's worker threads.
import { READ_GRAMMAR, READ_TREE } from '../sources/read-tasks.js';
import { WRITE_STATES } from '../targets/common/write-states.js';
import { serveTasks } from '../workers/pool.js';

serveTasks([READ_GRAMMAR, READ_TREE, WRITE_STATES]);

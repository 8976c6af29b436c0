// The entry point of the thread that runs a build, so that the main thread is free to watch it and to stop it.

import { runJob } from './run-job.js';
import { serve } from './threads/thread.js';

serve(runJob);

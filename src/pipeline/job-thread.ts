import { runJob } from './run-job.js';
import { serve } from '../workers/thread.js';

serve(runJob);

import { runJob } from '../run-job.js';
import { serve } from './threads.js';

serve(runJob);

import { ERRANDS, type Errand } from '../sources/read-tasks.js';
import { serve } from '../workers/thread.js';

serve(({ errand, argument }: { errand: Errand; argument: never }) => ERRANDS[errand](argument));

import { ERRANDS, type Errand } from './errands.js';
import { serve } from './threads.js';

serve(({ errand, argument }: { errand: Errand; argument: never }) => ERRANDS[errand](argument));

import { Inputs } from '../../formats/input/inputs.js';
import { readNgrams } from '../../formats/ngram/read-ngrams.js';
import type { Recipe } from '../recipe.js';
import { serve } from '../threads.js';

await serve(
  async ({ path, encoding }: Recipe['grammar']) => {
    const inputs = new Inputs();
    return { ngrams: await inputs.read('grammar', path, readNgrams, encoding), inputs };
  },
  ({ ngrams }) =>
    [ngrams.firstChild, ngrams.word, ngrams.logProb, ngrams.logBackoff].map(
      ({ buffer }) => buffer as ArrayBuffer,
    ),
);

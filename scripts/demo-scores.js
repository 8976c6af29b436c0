// Simulates data/demo/scores.ark for the sentences in data/demo/text. No audio is involved: each frame favours
// the distribution that the demo's HMMs would be in, with noise on all of them. Run `npm run build` first.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { SpeechOracle } from '../dist/check/speech-oracle.js';
import { loadSources } from '../dist/graph/sources.js';
import { Inputs } from '../dist/io/inputs.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { WorkerPool } from '../dist/pipeline/threads/pool.js';
import { Random } from '../dist/support/random.js';
import { settingsOf } from '../dist/targets/registry.js';

/** @param {string} path */
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const recipe = await loadRecipe(inProject('recipes/demo.json'));
const {
  lexicon,
  model,
  words: table,
} = await loadSources(recipe, { inputs: new Inputs(DISK), pool: new WorkerPool() });
const speaker = new SpeechOracle(lexicon, model, settingsOf(recipe, false));
const random = new Random(1);

/** @param {number} label */
const scoresFor = (label) =>
  Array.from({ length: model.numPdfs }, (_, pdf) => -random.below(30) - (pdf + 1 === label ? 0 : 35));
const matrices = readFileSync(inProject('data/demo/text'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.split(' '))
  .map(
    ([id, ...words]) =>
      `${id} [\n${speaker
        .sample(
          words.map((word) => /** @type {number} */ (table.label(word))),
          random,
        )
        .map((label) => scoresFor(label).join(' '))
        .join('\n')} ]\n`,
  );
writeFileSync(inProject('data/demo/scores.ark'), matrices.join(''));

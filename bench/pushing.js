// Word errors and active states against the beam, for each way of pushing weights.
//
//   node bench/pushing.js RECIPE TRANSCRIPT SCORES...
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FolderDecoder } from '../dist/decode/folder-decoder.js';
import { readScores } from '../dist/decode/scores/read-scores.js';
import { countErrors, NO_ERRORS, readTranscript } from '../dist/decode/transcript.js';
import { readFileWith } from '../dist/io/inputs.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { openFolder } from '../dist/pipeline/open-folder.js';
import { grouped } from '../dist/support/text.js';
import { buildWith } from './build-with.js';

const PUSHES = /** @type {const} */ (['log', 'tropical', 'none']);
const BEAMS = [4, 6, 8, 10, 12, 14, 16];
const ACOUSTIC_SCALE = 0.15;

const [recipePath, transcriptPath, ...scorePaths] = process.argv.slice(2);
const recipe = await loadRecipe(recipePath);
const transcript = await readFileWith(DISK, transcriptPath, readTranscript);
/** @type {import('../dist/decode/scores/utterance.js').Utterance[]} */
const utterances = [];
for (const path of scorePaths)
  await readFileWith(DISK, path, (file) => readScores(file, (utterance) => void utterances.push(utterance)));
const numFrames = utterances.reduce((sum, utterance) => sum + utterance.numFrames, 0);

/**
 * @param {FolderDecoder} decoder
 * @param {number} beam
 */
function measure(decoder, beam) {
  const decode = decoder.searchWith({ acousticScale: ACOUSTIC_SCALE, beam, maxActive: Infinity });
  let errors = NO_ERRORS;
  let active = 0;
  for (const utterance of utterances) {
    const { words, meanActive } = decode(utterance, utterance.id);
    const spoken = transcript.get(utterance.id);
    if (!spoken) throw new Error(`${transcriptPath} has no line for ${utterance.id}`);
    errors = countErrors(
      spoken,
      words.map((label) => decoder.words.describe(label)),
      errors,
    );
    active += meanActive * utterance.numFrames;
  }
  return [errors.errors, grouped(Math.round(active / numFrames))];
}

/** @type {[beam: number, ...cells: (number | string)[]][]} */
const rows = BEAMS.map((beam) => [beam]);
const out = mkdtempSync(join(tmpdir(), 'hclg-pushing-'));
try {
  for (const push of PUSHES) {
    await buildWith(recipe, { push }, out);
    const decoder = await FolderDecoder.open(await openFolder(out));
    for (const row of rows) row.push(...measure(decoder, row[0]));
  }
} finally {
  rmSync(out, { recursive: true });
}
const headings = ['beam', ...PUSHES.flatMap((push) => [`${push}: errors`, 'active'])];
for (const row of [headings, headings.map(() => '---:'), ...rows]) console.log(`| ${row.join(' | ')} |`);

// Measures grammar.reject on real speech: node bench/rejection.js RECIPE FOLDER [--other-half] [COST|garbage:COST]...
// FOLDER holds the transcripts in `text`, and for each recording a score file ID.sen. Every second different sentence
// goes into a phrase list, and the others are speech outside it. RECIPE gives the dictionary and the model.
// If its target is "vosk", the recordings are ID.wav, and the Vosk of test/decoders hears them.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from '../dist/index.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';

const HCLG = fileURLToPath(new URL('../dist/bin/hclg.js', import.meta.url));
const DECODERS = fileURLToPath(new URL('../test/decoders/', import.meta.url));
const SEARCH = ['--acoustic-scale', '0.15', '--beam', '16', '--max-active', '7000'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'other-half': { type: 'boolean' } },
});
const [recipePath, folder, ...settings] = positionals;
const { lexicon, model, output } = await loadRecipe(recipePath);
const scratch = mkdtempSync(join(tmpdir(), 'hclg-rejection-'));
const said = sentencesById(readFileSync(join(folder, 'text'), 'utf8'));
const inGrammar = new Set(
  [...new Set(said.values())].filter((_, i) => i % 2 === (values['other-half'] ? 1 : 0)),
);
const path = join(scratch, 'phrases.txt');
writeFileSync(path, [...inGrammar].join('\n'));
const inside = [...said].filter(([, sentence]) => inGrammar.has(sentence));
const outside = [...said].filter(([, sentence]) => !inGrammar.has(sentence));

console.log(`| by | cost | false rejects of ${inside.length} | false accepts of ${outside.length} | arcs |`);
for (const setting of settings) {
  const by = setting.startsWith('garbage:') ? 'garbage' : 'phones';
  const cost = Number(setting.split(':').at(-1));
  const out = join(scratch, 'built');
  const recipe = { grammar: { path, reject: { by, cost } }, lexicon, model, output };
  const { graph } = await build(/** @type {import('../dist/index.js').Recipe} */ (recipe), { out });
  const heard = output.target === 'vosk' ? heardByVosk(out) : decoded(out);
  const isRejected = (/** @type {string[]} */ [id]) => heard.get(id)?.includes('[unk]');
  const numAccepted = outside.length - outside.filter(isRejected).length;
  console.log(`| ${by} | ${cost} | ${inside.filter(isRejected).length} | ${numAccepted} | ${graph.arcs} |`);
}
rmSync(scratch, { recursive: true });

/** @param {string} graph */
function decoded(graph) {
  const files = [...said.keys()].map((id) => join(folder, `${id}.sen`));
  return sentencesById(
    execFileSync(process.execPath, [HCLG, 'decode', graph, ...files, ...SEARCH], { encoding: 'utf8' }),
  );
}

/** @param {string} modelFolder */
function heardByVosk(modelFolder) {
  const vosk = createRequire(DECODERS)('koffi').load(
    join(DECODERS, 'node_modules/vosk/lib/linux-x86_64/libvosk.so'),
  );
  vosk.func('void vosk_set_log_level(int)')(-1);
  const loaded = vosk.func('void* vosk_model_new(const char*)')(modelFolder);
  const hear = (/** @type {string} */ id) => {
    const wav = readFileSync(join(folder, `${id}.wav`));
    const samples = wav.subarray(wav.indexOf('data', 36) + 8);
    const recognizer = vosk.func('void* vosk_recognizer_new(void*, float)')(loaded, wav.readUInt32LE(24));
    vosk.func('int vosk_recognizer_accept_waveform(void*, const void*, int)')(
      recognizer,
      samples,
      samples.length,
    );
    const { text } = JSON.parse(vosk.func('const char* vosk_recognizer_final_result(void*)')(recognizer));
    vosk.func('void vosk_recognizer_free(void*)')(recognizer);
    return text;
  };
  return new Map([...said.keys()].map((id) => [id, hear(id)]));
}

/** @param {string} text Lines of an id and its words. */
function sentencesById(text) {
  const rows = text
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
  return new Map(rows.map(([id, ...words]) => [id, words.join(' ')]));
}

// Times the rebuilding of a separate slot: node bench/parts.js RECIPE [NAMES [RUNS]]
// RECIPE has an n-gram model. It gets a slot of NAMES pairs of its words, which are drawn anew for each run.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build, readGrammar } from '../dist/index.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { Random } from '../dist/support/random.js';
import { formatBytes, grouped } from '../dist/support/text.js';
import { HCLG, measure, median } from './measure.js';

const [recipePath, numNames = '1000', runs = '5'] = process.argv.slice(2);
const recipe = await loadRecipe(resolve(recipePath));
const scratch = mkdtempSync(join(tmpdir(), 'hclg-parts-'));
const words = [...(await readGrammar(recipe.grammar.path)).words]
  .map(([word]) => word)
  .filter((word) => /^\p{L}+$/u.test(word));
const random = new Random(1);
const drawNames = () =>
  writeFileSync(
    join(scratch, 'names.txt'),
    Array.from({ length: Number(numNames) }, () => `${random.pick(words)} ${random.pick(words)}\n`).join(''),
  );
const slot = {
  add: [{ words: '$NAME', probability: 0.001 }],
  slots: { $NAME: { path: 'names.txt', separate: true } },
};
writeFileSync(
  join(scratch, 'recipe.json'),
  JSON.stringify({ ...recipe, grammar: { ...recipe.grammar, ...slot } }),
);

/** @type {(folder: string) => number} */
const arcsIn = (folder) => JSON.parse(readFileSync(join(scratch, folder, 'report.json'), 'utf8')).graph.arcs;
/** @type {(name: string, run: import('./measure.js').Measurement, arcs: number) => void} */
const row = (name, { seconds, peakBytes }, arcs) =>
  console.log(`| ${name} | ${seconds.toFixed(2)} s | ${formatBytes(peakBytes)} | ${grouped(arcs)} |`);
const buildParts = () => {
  drawNames();
  return measure(`${HCLG} build recipe.json --out parts --cache cache`, scratch);
};

row('both parts', await buildParts(), arcsIn('parts') + arcsIn('parts/slots/NAME'));
const rebuilds = [];
for (let run = 0; run < Number(runs); run++) rebuilds.push(await buildParts());
row('the slot again', median(rebuilds), arcsIn('parts/slots/NAME'));
row('link', await measure(`${HCLG} link parts --out linked`, scratch), arcsIn('linked'));
console.log(`With no slot, the graph has ${grouped((await build(recipePath)).graph.arcs)} arcs.`);
rmSync(scratch, { recursive: true });

// Times `hclg fst` beside OpenFst's commands, on the stages of a recipe's graph.
//
//   node bench/library.js RECIPE [RUNS]
import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readFst } from '../dist/index.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { formatBytes, grouped } from '../dist/support/text.js';
import { buildWith } from './build-with.js';
import { HCLG, measure, median } from './measure.js';

const [path, runs = '3'] = process.argv.slice(2);
const work = mkdtempSync(join(tmpdir(), 'hclg-bench-'));
const CASES = [
  ['compose', 'P̃ ∘ G', 'P G'],
  ['determinize', 'P̃ ∘ G', 'PG'],
  ['minimize', 'det(P̃ ∘ G)', 'det'],
  ['rmepsilon', 'det(P̃ ∘ G)', 'det'],
  ['shortestpath', 'N', 'N'],
];

/** @param {string} command */
async function timed(command) {
  const results = [];
  for (let left = Number(runs); left > 0; left--) results.push(await measure(command, work));
  const { fst } = await readFst(join(work, 'out'));
  return { ...median(results), arcs: fst.numArcs };
}

try {
  const recipe = await loadRecipe(path);
  await buildWith(recipe, { keep: ['G', 'P', 'N'] }, work);
  execSync(
    'mv stages/P.fst P && mv stages/G.fst G && mv stages/N.fst N && fstcompose P G PG && fstdeterminize PG det',
    { cwd: work },
  );

  console.log(
    '| operation | on | arcs in | arcs out | OpenFst | hclg | times faster |\n| --- | --- | ---: | ---: | ---: | ---: | ---: |',
  );
  for (const [operation, subject, files] of CASES) {
    const { fst } = await readFst(join(work, files.slice(files.lastIndexOf(' ') + 1)));
    const theirs = await timed(`fst${operation} ${files} out`);
    const ours = await timed(`${HCLG} fst ${operation} ${files} out`);
    const costs = [theirs, ours].map(
      ({ seconds, peakBytes }) => `${seconds.toFixed(2)} s, ${formatBytes(peakBytes)}`,
    );
    console.log(
      `| ${[operation, subject, grouped(fst.numArcs), grouped(ours.arcs), ...costs, (theirs.seconds / ours.seconds).toFixed(1)].join(' | ')} |`,
    );
  }
} finally {
  rmSync(work, { recursive: true });
}

// Times a CTC graph of a recipe's grammar, spelled in letters, beside the same construction in OpenFst's commands.
//
//   node bench/ctc.js RECIPE
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build, readFst } from '../dist/index.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { formatBytes, grouped } from '../dist/support/text.js';
import { HCLG, measure, median } from './measure.js';

const TOKENS = ['<blank>', '|', ..."abcdefghijklmnopqrstuvwxyz'.-"];
const work = mkdtempSync(join(tmpdir(), 'hclg-bench-'));
/** @type {(name: string, lines: string[]) => void} */
const write = (name, lines) => writeFileSync(join(work, name), `${lines.join('\n')}\n`);

function* standardTopology() {
  for (const from of TOKENS.keys()) {
    for (const to of TOKENS.keys()) yield `${from} ${to} ${to + 1} ${to === 0 || to === from ? 0 : to + 1}`;
    yield String(from);
  }
}

try {
  write(
    'tokens.txt',
    TOKENS.map((token, id) => `${token} ${id}`),
  );
  /** @type {import('../dist/index.js').Recipe} */
  const recipe = {
    grammar: { path: resolve((await loadRecipe(process.argv[2])).grammar.path) },
    lexicon: { spell: { suffix: '|' } },
    model: { format: 'ctc', path: join(work, 'tokens.txt') },
    output: { target: 'wenet' },
  };
  write('recipe.json', [JSON.stringify(recipe)]);
  // OpenFst is given G, P̃ and T ready-made.
  await build({ ...recipe, output: { keep: ['G', 'P'] } }, { out: work });
  const disambigSymbols = readFileSync(join(work, 'stages/phones.txt'), 'utf8').matchAll(/^#\d+ (\d+)$/gm);
  write(
    'erase.txt',
    [...disambigSymbols].map(([, label]) => `${label} 0`),
  );
  write('T.txt', [...standardTopology()]);
  await measure('mkdir theirs; fstcompile T.txt | fstarcsort --sort_type=olabel > T.fst', work);

  console.log('| builder | wall time | peak memory | arcs |\n| --- | ---: | ---: | ---: |');
  for (const [builder, out, script] of [
    ['hclg', 'ours', `${HCLG} build recipe.json --out ours --no-cache`],
    [
      'OpenFst',
      'theirs',
      'fstcompose stages/P.fst stages/G.fst | fstdeterminize | fstminimize | fstrelabel --relabel_ipairs=erase.txt | fstarcsort | fstcompose T.fst - theirs/TLG.fst',
    ],
  ]) {
    const runs = [];
    while (runs.length < 3) runs.push(await measure(script, work));
    const { seconds, peakBytes } = median(runs);
    const { fst } = await readFst(join(work, out, 'TLG.fst'));
    console.log(
      `| ${builder} | ${seconds.toFixed(1)} s | ${formatBytes(peakBytes)} | ${grouped(fst.numArcs)} |`,
    );
  }
} finally {
  rmSync(work, { recursive: true });
}

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../dist/index.js';
import { printable } from '../../src/support/text.js';
import { folderWith } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';
import { fstFile } from '../helpers/lang-files.js';
import { buildFiles, hclg } from '../helpers/run.js';

describe('a grammar FST', () => {
  const table = '<eps> 0\ngo 1\nleft 2\nright 3\n#0 4\n';
  const warningsOf = async (content, keys) =>
    (await buildFiles({ ...demoFiles({ grammar: { path: 'g.fst', ...keys } }), 'g.fst': content, table }))
      .report.warnings;
  const forms = (heard, written) => [
    warningsOf(`0 1 go go\n1 2 ${heard[0]} ${written[0]}\n2\n`),
    warningsOf(`0 1 1 1\n1 2 ${heard[1]} ${written[1]}\n2\n`, { symbols: 'table' }),
    warningsOf(fstFile([[0, 1, 1, 1], [1, 2, heard[1], written[1]], [2]]), { symbols: 'table' }),
  ];

  it('gets a warning if its sides differ', async () => {
    for (const warnings of await Promise.all(forms(['left', 2], ['right', 3])))
      expect(warnings).toEqual([expect.stringMatching(/only the output side.*"left" against "right"/)]);
  });

  it('gets none for a back-off arc', async () => {
    expect(await Promise.all(forms(['#0', 4], ['<eps>', 0]))).toEqual([[], [], []]);
  });
});

it('a new JSGF file that shadows an import is not hidden by the cache', async () => {
  const ways = (way) => `#JSGF V1.0;\ngrammar lib.ways;\npublic <way> = ${way};\n`;
  const folder = folderWith({
    ...demoFiles({ grammar: { path: 'rules/main.gram' } }),
    'rules/main.gram': '#JSGF V1.0;\ngrammar main;\nimport <lib.ways.way>;\npublic <s> = go <way>;\n',
    'rules/ways.gram': ways('left'),
  });
  const options = { out: folderWith(), cache: { folder: folderWith() } };
  const isCached = async () => (await build(join(folder, 'recipe.json'), options)).cached === true;
  expect([await isCached(), await isCached()]).toEqual([false, true]);
  mkdirSync(join(folder, 'rules/lib'));
  writeFileSync(join(folder, 'rules/lib/ways.gram'), ways('right'));
  expect([await isCached(), await isCached()]).toEqual([false, true]);
  expect(hclg(['score', options.out, 'go right']).status).toBe(0);
});

it('a recipe may be one line of several megabytes', async () => {
  const files = demoFiles();
  const recipe = JSON.stringify(files['recipe.json']).replace('{', `{${' '.repeat(3e6)}`);
  expect((await buildFiles({ ...files, 'recipe.json': recipe })).report.graph.arcs).toBeGreaterThan(0);
});

it('a character that XML forbids is written as an escape', () => {
  expect(printable('a\uffff\ufffe')).toBe('a\\uffff\\ufffe');
});

it('an added word that borrows a spelling leaves the old words their numbers', async () => {
  const wordsWith = async (add) => {
    const files = demoFiles({ grammar: { add }, lexicon: { ignoreCase: true } });
    files['words.dict'] += 'ann AE N\n';
    return readFileSync(join((await buildFiles(files)).out, 'words.txt'), 'utf8');
  };
  const [before, after] = [
    await wordsWith(undefined),
    await wordsWith([{ words: 'Ann', probability: 0.01 }]),
  ];
  expect(after).toBe(`${before}Ann ${before.split('\n').length - 1}\n`);
});

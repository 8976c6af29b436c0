import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { toSvg } from '../../dist/index.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { writeFst } from '../../src/library/fst-files.js';
import { folderWith, inProject } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';
import { largeFiles } from '../helpers/large-system.js';
import { machine } from '../helpers/machines.js';
import { buildFiles, hclg } from '../helpers/run.js';

it('decode expands a pattern that the shell has left', async () => {
  const { out } = await buildFiles(demoFiles());
  const { stdout, stderr } = hclg(['decode', out, inProject('data/demo/*.ark')]);
  expect(stdout, stderr).toBe(readFileSync(inProject('data/demo/text'), 'utf8'));
});

it('verify fails a graph with a cycle that takes no frame', async () => {
  const folder = folderWith({ 'words.txt': '<eps> 0\ngo 1\n' });
  const statusWith = async (input) => {
    await writeFst(join(folder, 'HCLG.fst'), { fst: machine([[0, 1, 0, 1], [1, 0, input, 0], [1]]) });
    return hclg(['verify', folder]).status;
  };
  expect([await statusWith(1), await statusWith(0)]).toEqual([0, 1]);
});

it('an SVG holds no character that XML forbids', async () => {
  const symbols = SymbolTable.of(['odd\uffff\ufffe']);
  const svg = await toSvg({
    fst: machine([[0, 1, 1, 1], [1]]),
    inputSymbols: symbols,
    outputSymbols: symbols,
  });
  expect([svg.includes('odd'), /[\ufffe\uffff]/.test(svg)]).toEqual([true, false]);
});

it("build() sets no V8 flag for its host's process", () => {
  const cwd = folderWith({
    ...largeFiles(),
    'host.mjs': `import { cachedDataVersionTag } from 'node:v8';
      import { runInNewContext } from 'node:vm';
      import { build } from '${pathToFileURL(inProject('dist/index.js'))}';
      const flags = cachedDataVersionTag();
      await build('recipe.json', { out: 'graph' });
      console.log(runInNewContext('typeof gc'), cachedDataVersionTag() === flags);`,
  });
  const { stdout, stderr } = spawnSync(process.execPath, ['host.mjs'], { cwd, encoding: 'utf8' });
  expect(stdout, stderr).toBe('undefined true\n');
});

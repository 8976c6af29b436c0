import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { SymbolTable, toDot } from '../src/fst-library.js';
import { toSvg } from '../src/index.js';
import { folderWith, inProject } from './helpers/files.js';
import { machine } from './helpers/machines.js';
import { hclg } from './helpers/run.js';

describe('hclg/fst', () => {
  it('imports nothing from Node, nor any package', async () => {
    const { metafile, outputFiles } = await build({
      entryPoints: [inProject('src/fst-library.ts')],
      bundle: true,
      platform: 'browser',
      metafile: true,
      write: false,
    });
    expect(Object.keys(metafile.inputs).filter((path) => path.includes('node_modules'))).toEqual([]);
    expect(outputFiles[0].text).not.toMatch(/\b(process\.|Buffer\.from|Buffer\.alloc)/);
  });
});

it.each(['job-thread', 'pool-thread'])(
  '%s loads no package at its start, which would delay every build',
  (name) => {
    const script = `require(${JSON.stringify(inProject('dist/bin', `${name}.js`))}); console.log(Object.keys(require.cache).length)`;
    expect(spawnSync(process.execPath, ['-e', script], { encoding: 'utf8' }).stdout).toBe('1\n');
  },
);

describe('the examples in docs/reference/library.md', () => {
  const page = readFileSync(inProject('docs/reference/library.md'), 'utf8').replaceAll('\r\n', '\n');
  const examples = [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

  it.each(examples.map((code, index) => [index + 1, code]))('example %i prints what it says', (_, code) => {
    const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module'], {
      input: code,
      cwd: inProject(),
      encoding: 'utf8',
    });
    expect(stderr).toBe('');
    expect(stdout).toBe([...code.matchAll(/\/\/ → (.*\n)/g)].map(([, line]) => line).join(''));
  });
});

describe('drawings', () => {
  const symbols = SymbolTable.of(['"];x[label="', '<b>&amp;\\N', '\x1b[2J']);
  const labelled = { fst: machine([[0, 1, 1, 1], [0, 1, 2, 2], [1, 1, 3, 3], [1]]), inputSymbols: symbols };

  it('show symbols as text', async () => {
    const svg = await toSvg(labelled, { acceptor: true });
    const texts = [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, text]) => text);
    expect(texts).toEqual(expect.arrayContaining(['&quot;];x[label=&quot;', '&lt;b&gt;&amp;amp;\\N']));
    expect(svg.match(/class="node"/g)).toHaveLength(2);
    expect(toDot(labelled)).not.toContain('\x1b');
  });

  it('come from the command line with no Graphviz', () => {
    const cwd = folderWith({ text: '0 1 1 2 0.5\n1\n' });
    hclg(['fst', 'compile', 'text', 'a.fst'], { cwd });
    expect(hclg(['fst', 'draw', 'a.fst', 'a.svg'], { cwd, env: { PATH: '' } }).stderr).toBe('');
    expect(readFileSync(join(cwd, 'a.svg'), 'utf8')).toMatch(/<svg.*1:2\/0\.5/s);
  });
});

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { beginGrammarFile, SHARED_FROM_BYTES } from '../../src/grammar/grammar-file.js';
import { grammarFst } from '../../src/grammar/ngram-fst.js';
import { Inputs } from '../../src/io/inputs.js';
import { WORKER_FROM_BYTES } from '../../src/io/read-tasks.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { WorkerPool } from '../../src/pipeline/threads/pool.js';
import { fileWith, folderWith, inProject } from '../helpers/files.js';
import { largeArpaLines } from '../helpers/large-arpa.js';
import { CLI, hclg } from '../helpers/run.js';

const module = pathToFileURL(inProject('dist/bin/pool-thread.js'));
const asText = (column) =>
  Buffer.from(column.buffer, column.byteOffset, column.byteLength).toString('base64');

describe('an ARPA file', () => {
  const lines = largeArpaLines(500, 200_000);
  const text = lines.toSpliced(-9, 0, '0.5 w1 w1 </s>', '-inf w1 w2 w499').join('\n');

  async function readOn(path, options) {
    const [inputs, pool] = [new Inputs(DISK), new WorkerPool({ module, ...options })];
    try {
      const trie = await beginGrammarFile({ role: 'grammar', path }, { inputs, pool })();
      const labels = Int32Array.from(trie.words, (_, id) => (id === 7 ? 0 : id + 1));
      const G = await grammarFst(trie, labels, 1000, pool);
      expect(G.weight.includes(Infinity)).toBe(false);
      const columns = [G.firstArc, G.finalWeight, G.input, G.output, G.weight, G.next].map(asText);
      return JSON.stringify([trie.words, inputs.records, inputs.warnings, G.start, columns]);
    } finally {
      await pool.stop();
    }
  }

  it.each([SHARED_FROM_BYTES - 1, SHARED_FROM_BYTES])(
    'of %i bytes gives one G on any number of threads',
    async (size) => {
      const path = fileWith(text.padEnd(size, `${' '.repeat(999)}\n`));
      const expected = await readOn(path, { threads: 1 });
      expect(expected).toContain(`"line":${lines.length - 8}`);
      for (const threads of [2, 3])
        expect((await readOn(path, { threads, grain: 64 })) === expected).toBe(true);
    },
  );
});

describe.each([WORKER_FROM_BYTES - 1, WORKER_FROM_BYTES])('a file of %i bytes', (size) => {
  const tiny = JSON.parse(
    readFileSync(inProject('recipes/demo.json'), 'utf8').replaceAll('../', inProject('./', '/')),
  );
  const [word] = readFileSync(tiny.lexicon.path, 'utf8').match(/^[a-z]+/m);

  it.each([
    ['phrases', `${word} ${word}\n`, { path: 'large' }],
    ['an FST', `0 1 ${word}\n1\n`, { path: 'large' }],
    ['a slot', `${word}\n`, { path: 'main', slots: { $name: { path: 'large' } } }],
  ])('with %s gives the same graph on a worker', (_, text, grammar) => {
    const large = text.padEnd(size, `${' '.repeat(999)}\n`);
    const cwd = folderWith({ large, main: `${word} $name\n`, 'recipe.json': { ...tiny, grammar } });
    const [alone, shared] = ['1', '2'].map((threads) => {
      const { status, stderr } = hclg(['build', 'recipe.json', '--out', threads, '--threads', threads], {
        cwd,
      });
      expect(status, stderr).toBe(0);
      return readFileSync(join(cwd, threads, 'HCLG.fst'));
    });
    expect(shared.equals(alone)).toBe(true);
  });
});

describe.runIf(process.platform === 'linux')('under a limit on address space', () => {
  const buildWithin = (megabytes) => {
    const out = folderWith();
    const command = [
      process.execPath,
      CLI,
      'build',
      inProject('recipes/demo.json'),
      '--out',
      out,
      '--threads',
      '8',
    ];
    const script = `ulimit -v ${1000 * megabytes}; exec "$@"`;
    return { ...spawnSync('bash', ['-c', script, 'bash', ...command], { encoding: 'utf8' }), out };
  };

  it.each([2000, 4000])('of %i MB a build runs', (megabytes) => {
    const { status, stderr } = buildWithin(megabytes);
    expect(status, stderr).toBe(0);
  });

  it('that is too low a build says so, and leaves nothing', () => {
    const { status, stderr, out } = buildWithin(1400);
    expect([status, readdirSync(out)]).toEqual([3, []]);
    expect(stderr).toContain('ulimit -v');
  });
});

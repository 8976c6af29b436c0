import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { fileWith, folderWith } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { largeFiles } from '../helpers/large-system.js';
import { lacks } from '../helpers/requirements.js';
import { CLI, hclg } from '../helpers/run.js';

const recipeOf = (files) => join(folderWith(files), 'recipe.json');
const [demo, large] = [recipeOf(demoFiles()), recipeOf(largeFiles())];

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true }).map((name) => [
      name,
      statSync(join(folder, name)).isFile() ? readFileSync(join(folder, name), 'latin1') : 'folder',
    ]),
  );

/** A folder with the demo's graph and a file of the user's own. */
function occupiedFolder() {
  const out = folderWith({ 'notes/mine.txt': 'keep me' });
  expect(hclg(['build', demo, '--out', out]).status).toBe(0);
  return [out, contentsOf(out)];
}

/** Starts a large build, and resolves once it has reached `stage`. */
async function buildUntil(stage, out) {
  const child = spawn(process.execPath, [CLI, 'build', large, '--out', out, '--log', 'json']);
  const closed = once(child, 'close');
  let log = '';
  await new Promise((resolve) =>
    child.stderr.on('data', (text) => {
      log += text;
      if (log.includes(`"stage":"${stage}"`)) resolve();
    }),
  );
  return { child, closed, log: () => log };
}

describe('hclg build', () => {
  it('sums up on standard output, and logs JSON lines on request', () => {
    const { stdout, stderr } = hclg(['build', demo, '--out', folderWith(), '--log', 'json']);
    expect(stdout).toMatch(/HCLG\.fst: [\d,]+ states, [\d,]+ arcs, [\d.]+ kB\n19 words, target pdf/);
    const lines = stderr
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines).toContainEqual(
      expect.objectContaining({ level: 30, type: 'stage-end', stage: 'N', arcs: expect.any(Number) }),
    );
    expect(lines.at(-1).type).toBe('done');
  });

  it('gives the same bytes on any number of threads', () => {
    const recipe = recipeOf(largeFiles(6000, 120));
    const [one, three] = [1, 3].map((threads) => {
      const out = folderWith();
      hclg(['build', recipe, '--out', out, '--threads', String(threads)]);
      return out;
    });
    const reportOf = (out) => JSON.parse(readFileSync(join(out, 'report.json'), 'utf8'));
    expect(reportOf(three).stages.find(({ name }) => name === 'N').arcs).toBeGreaterThan(1_500_000);
    expect(graphBytes(three).equals(graphBytes(one))).toBe(true);
    expect(reportOf(three).graph).toEqual(reportOf(one).graph);
  });

  it.each([
    [['build', 'nothing.json', '--out', 'x'], 2, 'error: nothing.json: no such file'],
    [['build', demo], 2, '--out is missing'],
    [['biuld'], 2, 'Did you mean build?'],
    [
      ['build', demo, '--out', 'x', '--threads', 'two'],
      2,
      '--threads takes a whole number from 1 up, not "two"',
    ],
    [['build', demo, '--out', demo], 2, 'this is a file, where a folder is needed'],
    [['build', large, '--out', 'x', '--max-memory', '20MB'], 3, 'would fit'],
    [['info', demo], 2, 'this is not an OpenFst binary'],
  ])('fails on %j with no stack trace, and leaves nothing', (args, status, message) => {
    const cwd = folderWith();
    const result = hclg(args, { cwd });
    expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(message)]);
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(cwd)).toEqual([]);
  });

  it('refuses before composing what would not fit, and says what would', () => {
    const { status, stderr } = hclg([
      'build',
      recipeOf(largeFiles(60_000, 20)),
      '--out',
      folderWith(),
      '--max-memory',
      '280MB',
      '--log',
      'stages',
    ]);
    expect([status, stderr]).toEqual([
      3,
      expect.stringMatching(
        /needs about \d+ MB to build, and the limit is 280 MB\. A grammar of about [\d,]+ n-grams would fit/,
      ),
    ]);
    expect(stderr).not.toContain('det-PG');
  });

  it("removes its own stale files, and nobody else's", () => {
    const [out, before] = occupiedFolder();
    hclg(['build', recipeOf(demoFiles({ output: { keep: true, copies: ['text'] } })), '--out', out]);
    expect(existsSync(join(out, 'stages/G.fst'))).toBe(true);
    hclg(['build', demo, '--out', out]);
    expect({ ...contentsOf(out), 'report.json': '' }).toEqual({ ...before, 'report.json': '' });
  });

  it('will not overwrite an input', () => {
    const files = demoFiles({ lexicon: { path: 'words.txt' } });
    const cwd = folderWith({ ...files, 'words.txt': files['words.dict'] });
    const before = contentsOf(cwd);
    expect(hclg(['build', 'recipe.json', '--out', '.'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('would overwrite this input'),
    });
    expect(contentsOf(cwd)).toEqual(before);
  });

  it('leaves one whole graph when builds race for a folder', async () => {
    const out = folderWith();
    const other = demoFiles();
    other['words.dict'] += 'an AE N\n';
    const recipes = [demo, recipeOf(other), demo, recipeOf(other)];
    const statuses = await Promise.all(
      recipes.map(
        async (recipe) =>
          (await once(spawn(process.execPath, [CLI, 'build', recipe, '--out', out]), 'close'))[0],
      ),
    );
    expect(statuses).toEqual([0, 0, 0, 0]);
    expect(hclg(['verify', out]).status).toBe(0);
    expect(readdirSync(out).filter((name) => name.startsWith('.'))).toEqual([]);
  });
});

describe.skipIf(lacks('posix'))('the earlier graph stays whole', () => {
  it('on Ctrl-C, which stops the stage under way', async () => {
    const [out, before] = occupiedFolder();
    const { child, closed, log } = await buildUntil('det-HCPG', out);
    child.kill('SIGINT');
    expect((await closed)[0]).toBe(130);
    expect(log()).not.toContain('min-HCPG');
    expect(contentsOf(out)).toEqual(before);
  });

  it('on a kill, whose litter the next build clears', async () => {
    const [out, before] = occupiedFolder();
    const { child, closed } = await buildUntil('min-HCPG', out);
    child.kill('SIGKILL');
    await closed;
    expect(contentsOf(out)).toMatchObject(before);
    hclg(['build', demo, '--out', out]);
    expect(Object.keys(contentsOf(out)).sort()).toEqual(Object.keys(before).sort());
  });

  it.each([2, 3, 5, 8, 11])('or is replaced whole, on a kill before rename %i', (fatal) => {
    const [out, before] = occupiedFolder();
    const killer = fileWith(
      `import fs from 'node:fs';
       import { syncBuiltinESMExports } from 'node:module';
       const { renameSync } = fs;
       let count = 0;
       fs.renameSync = (...paths) => (++count === ${fatal} ? process.kill(process.pid, 'SIGKILL') : renameSync(...paths));
       syncBuiltinESMExports();`,
      'killer.mjs',
    );
    const other = demoFiles();
    other['words.dict'] += 'an AE N\n';
    const { signal } = spawnSync(process.execPath, [
      '--import',
      pathToFileURL(killer).href,
      CLI,
      'build',
      recipeOf(other),
      '--out',
      out,
    ]);
    expect(signal).toBe('SIGKILL');
    // A decoder finds the old graph with its own tables, or no graph at all.
    if (existsSync(join(out, 'HCLG.fst'))) expect(contentsOf(out)).toMatchObject(before);
    expect(hclg(['verify', out]).status).toBe(0);
    expect(readFileSync(join(out, 'words.txt'), 'utf8')).toContain('\nan ');
  });

  it('when there is no room', () => {
    const [out, before] = occupiedFolder();
    const script = `trap '' XFSZ; ulimit -f 20; exec "$@"`;
    const { status, stderr } = spawnSync(
      'bash',
      ['-c', script, '-', process.execPath, CLI, 'build', demo, '--out', out],
      { encoding: 'utf8' },
    );
    expect([status, stderr]).toEqual([
      3,
      expect.stringMatching(/HCLG\.fst: the file is larger than the system allows/),
    ]);
    expect(contentsOf(out)).toEqual(before);
  });

  it('and a closed pipe ends quietly', async () => {
    const [out] = occupiedFolder();
    const child = spawn(process.execPath, [CLI, 'info', out]);
    child.stdout.destroy();
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    expect([(await once(child, 'close'))[0], stderr]).toEqual([0, '']);
  });
});

describe('hclg info', () => {
  it('describes a folder that has moved, and a corrupt graph', () => {
    const out = join(folderWith(), 'moved');
    cpSync(occupiedFolder()[0], out, { recursive: true });
    expect(hclg(['info', out]).stdout).toMatch(/^trim +yes$.*^det-HCPG +[\d,]+ states/ms);
    writeFileSync(join(out, 'HCLG.fst'), graphBytes(out).fill(0x7f, 20_000));
    expect(hclg(['info', out])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(
        /HCLG\.fst: the file is corrupt: an arc of state \d+ leads to a missing state/,
      ),
    });
  });
});

import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../dist/index.js';
import { readTreeTask } from '../../src/acoustic/kaldi/read-model.js';
import { readTree } from '../../src/acoustic/kaldi/tree.js';
import { readFileWith } from '../../src/io/inputs.js';
import { cachedTask } from '../../src/pipeline/cache/readings.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, fileWith, folderWith, inProject } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { hclg } from '../helpers/run.js';

function project(maxBytes) {
  const [source, folder] = [folderWith(demoFiles()), folderWith({ 'mine.txt': 'keep me' })];
  const run = async (options) => {
    const out = folderWith();
    const { cached = false } = await build(join(source, 'recipe.json'), {
      out,
      cache: { folder, maxBytes },
      ...options,
    });
    return { cached, graph: graphBytes(out), out };
  };
  const entries = () =>
    readdirSync(folder)
      .filter((name) => name !== 'mine.txt')
      .map((name) => join(folder, name));
  return { run, entries, folder, dictionary: join(source, 'words.dict') };
}

describe('the cache', () => {
  it("goes by the content of hclg's own code, which npm gives one date in every release", () => {
    const cwd = folderWith(demoFiles());
    cpSync(inProject('dist/bin'), join(cwd, 'hclg/dist/bin'), { recursive: true });
    cpSync(inProject('package.json'), join(cwd, 'hclg/package.json'));
    symlinkSync(inProject('node_modules'), join(cwd, 'node_modules'), 'junction');
    const isCached = () => {
      for (const name of readdirSync(join(cwd, 'hclg/dist/bin')))
        utimesSync(join(cwd, 'hclg/dist/bin', name), 1, 1);
      const command = ['hclg/dist/bin/hclg.js', 'build', 'recipe.json', '--out', 'g', '--cache', 'cache'];
      execFileSync(process.execPath, command, { cwd });
      return JSON.parse(readFileSync(join(cwd, 'g/report.json'), 'utf8')).cached === true;
    };
    expect([isCached(), isCached()]).toEqual([false, true]);
    appendFileSync(join(cwd, 'hclg/dist/bin/pool-thread.js'), '// an upgrade\n');
    expect(isCached()).toBe(false);
  });

  it('goes by the content of the inputs', async () => {
    const { run, dictionary } = project();
    const [first, text] = [await run(), readFileSync(dictionary)];
    appendFileSync(dictionary, 'go G UW\n');
    const changed = await run();
    writeFileSync(dictionary, text);
    const restored = await run();
    expect([first.cached, changed.cached, restored.cached]).toEqual([false, false, true]);
    expect(changed.graph).not.toEqual(first.graph);
    expect(restored.graph).toEqual(first.graph);
    expect(hclg(['verify', restored.out, '--samples', '10']).status).toBe(0);
  });

  it.each(['files/HCLG.fst', 'manifest.json'])('is skipped, and mended, if %s is corrupt', async (name) => {
    const { run, entries } = project();
    const { graph } = await run();
    const bytes = readFileSync(join(entries()[0], name));
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(join(entries()[0], name), bytes);
    expect([await run(), await run()]).toMatchObject([
      { cached: false, graph },
      { cached: true, graph },
    ]);
  });

  it('stays in bounds under concurrent builds, and keeps what is not its own', async () => {
    const { run, entries, dictionary, folder } = project(70_000);
    const [a, b] = await Promise.all([run(), run()]);
    expect(a.graph).toEqual(b.graph);
    appendFileSync(dictionary, 'go G UW\n');
    await run();
    expect(entries()).toHaveLength(1);
    expect((await run()).cached).toBe(true);
    expect(existsSync(join(folder, 'mine.txt'))).toBe(true);
  });

  it('repeats warnings, and does not let them past strict', async () => {
    const { run, dictionary } = project();
    writeFileSync(dictionary, readFileSync(dictionary, 'utf8').replace(/^fan .*/m, ''));
    await run();
    const events = [];
    await run({ onEvent: (event) => events.push(event) });
    expect(events).toMatchObject([{ warning: { cause: expect.stringContaining('"fan"') } }]);
    expect((await failureOf(run({ strict: true }))).message).toContain('--strict');
  });

  it('is on for the command unless it is turned off', () => {
    const env = { ...process.env, HCLG_CACHE: folderWith() };
    const isCopied = (...flags) =>
      hclg(['build', inProject('recipes/demo.json'), '--out', folderWith(), ...flags], {
        env,
      }).stdout.includes('from the cache');
    expect([isCopied(), isCopied(), isCopied('--no-cache')]).toEqual([false, true, false]);
  });

  it('parses a large tree once', async () => {
    const tree = `ContextDependency 3 1 ToPdf ${'SE 0 [ 1 2 ] { CE 0 '.repeat(12_000)}CE 1 ${'} '.repeat(12_000)}EndContextDependency`;
    const request = { role: 'model/tree', path: fileWith(tree), cache: { folder: folderWith() } };
    const first = await cachedTask(readTreeTask(DISK)).run(request);
    const second = await cachedTask({
      ...readTreeTask(DISK),
      run: () => Promise.reject(new Error('parsed again')),
    }).run(request);
    expect(second).toEqual(first);
    expect(second.value).toEqual(await readFileWith(DISK, request.path, readTree));
  });
});

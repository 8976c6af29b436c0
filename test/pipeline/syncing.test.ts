import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, inProject } from '../helpers/files.js';
import { lacks } from '../helpers/requirements.js';
import { CLI } from '../helpers/run.js';

/** Loaded ahead of the command, it prints each sync and rename as it happens. */
const TRACER = `
  const fs = require('node:fs');
  const paths = new Map();
  const note = (...step) => fs.writeSync(2, JSON.stringify(step) + '\\n');
  const wrap = (owner, name, after) => {
    const real = owner[name];
    owner[name] = function (...args) { return after(real.apply(this, args), ...args); };
  };
  wrap(fs, 'openSync', (file, path) => (paths.set(file, path), file));
  wrap(fs, 'fsyncSync', (_, file) => note('sync', paths.get(file)));
  wrap(fs, 'renameSync', (_, from, to) => note('rename', from, to));
  wrap(fs.promises, 'rename', (done, from, to) => done.then(() => note('rename', from, to)));
  wrap(fs.promises, 'open', async (opening, path) => {
    const file = await opening;
    wrap(file, 'sync', (done) => done.then(() => note('sync', path)));
    return file;
  });`;

function trace(...args) {
  const cwd = folderWith({ 'tracer.cjs': TRACER });
  const { stderr } = spawnSync(process.execPath, ['-r', './tracer.cjs', CLI, ...args], {
    cwd,
    encoding: 'utf8',
  });
  const steps = stderr.trim().split('\n').map(JSON.parse);
  const whenSynced = (path) => steps.findLastIndex(([kind, synced]) => kind === 'sync' && synced === path);
  const renames = steps.flatMap(([kind, from, to], at) => (kind === 'rename' ? [{ from, to, at }] : []));
  return { cwd, whenSynced, renames };
}

describe.skipIf(lacks('posix'))('against a power cut', () => {
  it('a build syncs each file and its journal before any is published, and the folder after', () => {
    const { cwd, whenSynced, renames } = trace(
      'build',
      inProject('recipes/demo.json'),
      '--out',
      'g',
      '--no-cache',
    );
    const [journal, ...published] = renames.filter(({ to }) => !to.includes('lock'));
    expect(basename(journal.to)).toBe('journal.json');
    expect(published.map(({ to }) => basename(to)).sort()).toEqual(readdirSync(join(cwd, 'g')).sort());
    for (const { from } of [journal, ...published]) {
      expect(whenSynced(from)).toBeGreaterThanOrEqual(0);
      expect(whenSynced(from)).toBeLessThan(journal.at);
    }
    expect(whenSynced('g')).toBeGreaterThan(published.at(-1).at);
  });

  it('a single file is synced before it replaces the old one', () => {
    const { whenSynced, renames } = trace(
      'fst',
      'invert',
      inProject('test/fixtures/stored/v1/HCLG.fst'),
      'a.fst',
    );
    const [{ from, at }] = renames;
    expect([whenSynced(from), whenSynced('.')]).toEqual([at - 1, at + 1]);
  });
});

import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith, inProject } from '../helpers/files.js';
import { hclg } from '../helpers/run.js';

const PROGRAMS = inProject('test/fixtures/programs');

it.each(readdirSync(PROGRAMS))('the program %s still compiles and runs', (name) => {
  const cwd = folderWith({ 'package.json': { type: 'module' } });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(inProject(), join(cwd, 'node_modules/hclg'), 'junction');
  copyFileSync(join(PROGRAMS, name), join(cwd, 'program.ts'));
  const flags = [
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    inProject('node_modules/@types'),
  ];
  const tsc = spawnSync(
    process.execPath,
    [inProject('node_modules/typescript/bin/tsc'), ...flags, 'program.ts'],
    { cwd, encoding: 'utf8' },
  );
  expect(tsc).toMatchObject({ status: 0, stdout: '' });
  hclg(['init', 'demo'], { cwd });
  expect(execFileSync(process.execPath, ['program.js', 'demo'], { cwd, encoding: 'utf8' })).toBe(
    'ran to its end\n',
  );
});

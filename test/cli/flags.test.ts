import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { expandPattern, shellWord } from '../../src/cli/shell.js';
import { folderWith } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';
import { hclg } from '../helpers/run.js';

describe('a flag', () => {
  const cwd = folderWith({
    ...demoFiles({ grammar: { path: 'p.txt', maxLostMass: 1 } }),
    'p.txt': 'go left\ngo unheardof\n',
  });
  const run = (...flags) => hclg(['build', 'recipe.json', '--out', 'g', ...flags], { cwd });

  it.each([
    ['--strict=1', true],
    ['--strict=yes', true],
    ['--strict=TRUE', true],
    ['--strict=0', false],
    ['--strict=false --strict', true],
    ['--strict=1 --no-strict', false],
  ])('%s means %s', (flags, isOn) => {
    const { status, stderr } = run(...flags.split(' '));
    expect([status, stderr.includes('as --strict asks')]).toEqual([isOn ? 2 : 0, isOn]);
  });

  it('refuses a value that is neither true nor false', () => {
    expect(run('--strict=maybe')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('takes true or false'),
    });
  });

  it('counts as last given', () => {
    const flags =
      '--out h --max-memory 1MB --max-memory 8GB --threads 9 --threads 1 --log json --log warnings';
    expect(run(...flags.split(' '))).toMatchObject({ status: 0, stdout: expect.stringMatching(/^h.HCLG/) });
    expect(hclg(['score', 'h', 'go', 'left', '--json', '--json'], { cwd }).status).toBe(0);
  });
});

it('prints the pruning threshold exactly', () => {
  const cwd = folderWith(demoFiles({ grammar: { prune: { maxArcs: 1400 } } }));
  const { stdout } = hclg(['build', 'recipe.json', '--out', 'g'], { cwd });
  const { pruning } = JSON.parse(readFileSync(join(cwd, 'g/report.json'), 'utf8'));
  expect(Number(/threshold (\S+)/.exec(stdout)[1])).toBe(pruning.threshold);
});

describe("for Windows' shells", () => {
  it('a pattern is expanded', () => {
    const folder = folderWith({ 'b.ark': '', 'a (1).ark': '', aXark: '', '.hidden.ark': '' });
    const matches = (pattern) =>
      expandPattern(join(folder, pattern)).map((path) => path.slice(folder.length + 1));
    expect(['*.ark', 'a (?).ark', '*.npy'].map(matches)).toEqual([
      ['a (1).ark', 'b.ark'],
      ['a (1).ark'],
      ['*.npy'],
    ]);
  });

  it('a path is quoted in their way', () => {
    expect(['win32', 'linux'].map((platform) => shellWord("Ann's files", platform))).toEqual([
      `"Ann's files"`,
      `'Ann'\\''s files'`,
    ]);
    expect(hclg(['init', 'my project'], { cwd: folderWith() }).stdout).toMatch(
      /build ['"]my project.recipe.json['"]/,
    );
  });
});

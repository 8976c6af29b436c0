import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, inProject } from './helpers/files.js';
import { demoFiles } from './helpers/graphs.js';
import { kaldiFiles } from './helpers/kaldi-files.js';
import { lacks } from './helpers/requirements.js';
import { CLI, hclg, shell } from './helpers/run.js';
import { randomSystem } from './helpers/systems.js';

describe('hclg init', () => {
  const without = ({ 'recipe.json': _, ...files }) => files;

  it.each([
    ['nothing', {}, 'inventory'],
    ['an inventory', without(demoFiles()), 'inventory'],
    ['a Kaldi model', without(kaldiFiles(randomSystem(3001)).files), 'kaldi'],
    ['tokens', { 'a.gram': 'grammar g; public <r> = ab;', 'am/tokens.txt': '<blk> 0\na 1\nb 2\n' }, 'ctc'],
  ])('writes a recipe that builds, in a folder with %s', (_, files, format) => {
    const cwd = folderWith(files);
    expect(hclg(['init'], { cwd }).stdout).toContain(`"format": "${format}"`);
    const { status, stderr } = hclg(['build', 'recipe.json', '--out', 'graph'], { cwd });
    expect(status, stderr).toBe(0);
    expect(hclg(['init'], { cwd }).stderr).toContain('it exists already');
  });

  it('passes over a project inside the folder', () => {
    const cwd = folderWith();
    hclg(['init', 'inner'], { cwd });
    expect(hclg(['init'], { cwd }).stdout).toContain('"path": "commands.arpa"');
  });

  it('says what a folder lacks', () => {
    expect(hclg(['init', folderWith({ 'lm.arpa': '' })]).stderr).toMatch(/no dictionary .* and no model/);
  });
});

it.each([
  [['biuld'], /Did you mean build/],
  [['compile', 'x'], /there is no command "compile"/],
  [['build', 'a.json', '--output', 'b'], /no flag --output. Did you mean --out/],
  [['build', 'a.json', '-o'], /-o needs a value/],
  [['build', 'a.json', '-o', 'b', '--log', 'all'], /--log cannot be "all": it takes "stages"/],
  [['build', 'a.json', '-o', 'b'], /write a recipe with hclg init/],
  [['build', inProject('data/tiny'), '-o', 'b'], /Did you mean .*recipe.json/],
  [['decode', 'graph'], /Write hclg decode <graph> <scores/],
  [['build', 'a.json', '--out', 'b', '--thraeds', '2'], /Did you mean --threads/],
  [['fst', 'shortestpath', '--nshortes=2'], /Did you mean --nshortest/],
])('%j gets a suggestion', (args, suggestion) => {
  expect(hclg(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(suggestion) });
});

it('hclg help COMMAND shows its help, in whole words', () => {
  const { stdout } = hclg(['help', 'decode']);
  expect(stdout).toBe(hclg(['decode', '--help']).stdout);
  expect(stdout.split('Examples:')[1].split(/\s+/)).toEqual(
    expect.arrayContaining(['--transcript', 'errors']),
  );
});

const PAGES = [
  'README.md',
  ...readdirSync(inProject('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(inProject(page), 'utf8');

it.each(PAGES)('the files that %s links to or names exist', (page) => {
  const text = textOf(page);
  const paths = [
    ...[...text.matchAll(/\]\(([^):#]+)[)#]/g)].map(([, path]) => join(dirname(page), path)),
    ...[...text.matchAll(/`((?:src|test|bench|scripts)\/[\w./-]+)`/g)].map(([, path]) => path),
  ];
  expect(paths.filter((path) => !existsSync(inProject(path)))).toEqual([]);
});

it.skipIf(lacks('posix'))('the commands that the docs show run', () => {
  const cwd = folderWith();
  for (const name of ['recipes', 'data']) cpSync(inProject(name), join(cwd, name), { recursive: true });
  const commands = PAGES.flatMap((page) => [...textOf(page).matchAll(/^```sh\n(.*?)^```/gms)]).flatMap(
    ([, block]) => block.match(/npx hclg .*/g) ?? [],
  );
  const output = shell(`npx() { shift; "${process.execPath}" "${CLI}" "$@"; }\n${commands.join('\n')}`, cwd);
  expect(output).toContain('WER 0.0%');
});

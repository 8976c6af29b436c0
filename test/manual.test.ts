import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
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
  ...readdirSync(inProject('docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`)
    .sort(),
];
const textOf = (page) => readFileSync(inProject(page), 'utf8').replaceAll('\r\n', '\n');
const proseOf = (page) => textOf(page).replace(/^```.*?^```/gms, '');

/** A page's links and images within the project, by their paths from its root. */
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\(([^):#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    path: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  }));

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** Goes by package.json and not by `npm pack`, which may rebuild dist/ under the other tests. */
function isPacked(path: string): boolean {
  const files: string[] = ['README.md', 'LICENSE', ...JSON.parse(textOf('package.json')).files];
  const holds = (entry: string) => `${path}/`.startsWith(`${entry}/`);
  return files.some(holds) && !files.some((entry) => entry.startsWith('!') && holds(entry.slice(1)));
}

describe.each(PAGES)('%s', (page) => {
  const links = linksOf(page);

  it('links to and names files that exist', () => {
    const named = [...textOf(page).matchAll(/`((?:src|test|bench|scripts)\/[\w./-]+)`/g)].map(
      ([, path]) => path,
    );
    const paths = [...links.map(({ path }) => path), ...named];
    expect(paths.filter((path) => !existsSync(inProject(path)))).toEqual([]);
  });

  it('links to headings that exist', () => {
    expect(links.filter(({ path, anchor }) => anchor && !anchorsOf(path).includes(anchor))).toEqual([]);
  });

  it('is in the package, with all that it links to, but for the code that the internals link to', () => {
    const mayLack = (path) => page.startsWith('docs/internals/') && /^(src|test|bench)\//.test(path);
    const paths = [page, ...links.map(({ path }) => path)];
    expect(paths.filter((path) => !isPacked(path) && !mayLack(path))).toEqual([]);
  });
});

it('every page can be reached from the README', () => {
  const reached = new Set(['README.md']);
  for (const page of reached) {
    for (const { path } of linksOf(page)) if (PAGES.includes(path)) reached.add(path);
  }
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([]);
});

it.skipIf(lacks('posix'))('the commands that the docs show run', () => {
  const cwd = folderWith();
  for (const name of ['recipes', 'data']) cpSync(inProject(name), join(cwd, name), { recursive: true });
  const commands = PAGES.flatMap((page) => [...textOf(page).matchAll(/^```sh\n(.*?)^```/gms)]).flatMap(
    ([, block]) => block.match(/(?:npx hclg|^mkdir) .*/gm) ?? [],
  );
  const output = shell(`npx() { shift; "${process.execPath}" "${CLI}" "$@"; }\n${commands.join('\n')}`, cwd);
  expect(output).toContain('WER 0.0%');
});

import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { runInChromium } from './helpers/chromium.js';
import { folderWith, inProject } from './helpers/files.js';
import { langFiles } from './helpers/lang-files.js';
import { seeds } from './helpers/random.js';
import { lacks } from './helpers/requirements.js';
import { randomSystem } from './helpers/systems.js';

const DIST = inProject('dist');
const ENTRY_POINTS = ['index', 'fst-library'];
const RESULT = /^(.*); \/\/ => (.*)$/gm;

const declarations = (path: string) => readFileSync(path.replace(/\.js$/, '.d.ts'), 'utf8');

/** The module that declares `name`, which is the one at `path` unless that passes it on from another. */
function homeOf(name: string, path: string) {
  const passedOn = new RegExp(String.raw`^export (?:type )?\{[^}]*\b${name}\b[^}]*\} from '(.*)';`, 'm');
  const from = passedOn.exec(declarations(path))?.[1];
  return from ? homeOf(name, join(dirname(path), from)) : path;
}

/** Each export of an entry point, with the comment that an editor finds on its declaration. */
function exportsOf(entry: string) {
  const path = join(DIST, `${entry}.js`);
  const lists = [...declarations(path).matchAll(/^export (?:type )?\{([^}]*)\} from '(.*)';/gm)];
  return lists.flatMap(([, list, from]) =>
    [...list.matchAll(/(?:type )?(\w+)(?: as (\w+))?/g)].map(([, declared, name = declared]) => {
      const declaration = new RegExp(
        String.raw`(?:/\*\*((?:(?!\*/)[^])*)\*/\s*)?^export (?:declare )?(?:abstract )?(\w+) ${declared}\b(.*)`,
        'm',
      );
      const [, comment = '', kind, rest] =
        declaration.exec(declarations(homeOf(declared, join(dirname(path), from)))) ?? [];
      const [text, example] = comment.replace(/^ *\* ?/gm, '').split('@example');
      const isFunction = kind === 'function' || (kind === 'const' && /FilterFactory|=>/.test(rest));
      return { name, text: text.trim(), example, isFunction, isClass: kind === 'class' };
    }),
  );
}

const all = ENTRY_POINTS.flatMap(exportsOf);
const documented = [...new Map(all.map((item) => [item.name, item])).values()];
const callable = documented.filter(({ isFunction, isClass }) => isFunction || isClass);
const urlOf = (entry: string) => pathToFileURL(join(DIST, `${entry}.js`)).href;

describe('the built declarations', () => {
  it.each(ENTRY_POINTS)('of %s are all found here', async (entry) => {
    const values = Object.entries(await import(urlOf(entry)));
    const names = (items) => items.map(({ name }) => name);
    for (const [name, value] of values)
      expect(names(typeof value === 'function' ? callable : documented)).toContain(name);
    expect(declarations(join(DIST, `${entry}.js`))).not.toMatch(/^export (?!(type )?\{)/m);
  });

  it.each(documented)('describe $name', ({ text, example, isFunction, isClass }) => {
    expect(text).not.toBe('');
    if (!isFunction && !isClass) return;
    // The examples are run below, which shows nothing unless each has a result to compare.
    expect(example?.match(RESULT)).toBeTruthy();
  });
});

/** Code that runs these exports' examples, with `deepStrictEqual` in scope, and notes how each went in `outcomes`. */
const runExamples = (items) => [
  'const outcomes = {};',
  ...items.map(
    ({ name, example = '' }) => `try {
      ${example.replace(RESULT, 'deepStrictEqual($1, $2);')}
      outcomes.${name} = 'right';
    } catch (error) { outcomes.${name} = String(error); }`,
  ),
];

it.skipIf(lacks('chromium'))(
  'the examples of hclg/fst give what they say in Chromium',
  async () => {
    const inBrowser = exportsOf('fst-library').filter(({ isFunction, isClass }) => isFunction || isClass);
    const page = readFileSync(inProject('docs/reference/library.md'), 'utf8').replaceAll('\r\n', '\n');
    const inManual = [...page.matchAll(/^```js\n(.*?)^```/gms)]
      .map(([, code]) => code)
      .filter((code) => !code.includes("from 'hclg'"));
    const script = [
      "Object.assign(globalThis, await import('hclg/fst'));",
      "const text = (value) => JSON.stringify(value, (_, part) => (typeof part === 'number' ? String(part) : part));",
      'const deepStrictEqual = (a, b) => { if (text(a) !== text(b)) throw new Error(text(a)); };',
      ...runExamples(inBrowser),
      "const printed = []; console.log = (...values) => printed.push(values.join(' '));",
      `for (const code of ${JSON.stringify(inManual)}) await import('data:text/javascript,' + encodeURIComponent(code));`,
      'report({ outcomes, printed });',
    ];
    const { outcomes, printed } = await runInChromium(script.join('\n'));
    expect(outcomes).toEqual(Object.fromEntries(inBrowser.map(({ name }) => [name, 'right'])));
    expect(printed.length).toBeGreaterThan(3);
    expect(printed).toEqual([...inManual.join('').matchAll(/\/\/ → (.*)/g)].map(([, line]) => line));
  },
  120_000,
);

describe('the examples', () => {
  let outcomes: Record<string, string>;

  // One process runs them all, with every export in scope, in a folder that has the files they name.
  beforeAll(() => {
    const system = seeds(80)
      .map((seed) => randomSystem(seed))
      .find(({ dictionary }) => !dictionary[0].silence);
    const cwd = folderWith(langFiles(system).files);
    cpSync(inProject('data/tiny'), join(cwd, 'data/tiny'), { recursive: true });
    const script = [
      "import { deepStrictEqual } from 'node:assert';",
      ...ENTRY_POINTS.map((entry) => `Object.assign(globalThis, await import('${urlOf(entry)}'));`),
      ...runExamples(callable),
      'console.log(JSON.stringify(outcomes));',
    ];
    writeFileSync(join(cwd, 'examples.mjs'), script.join('\n'));
    const { stdout, stderr } = spawnSync(process.execPath, ['examples.mjs'], { cwd, encoding: 'utf8' });
    expect(stderr).toBe('');
    outcomes = JSON.parse(stdout);
  }, 180_000);

  it.each(callable)('of $name give what they say', ({ name }) => {
    expect(outcomes[name]).toBe('right');
  });
});

import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { inProject } from './helpers/files.js';

/** From the bottom up. A folder may import only from itself and from those before it. */
const LAYERS =
  'support threads fst io text lm g2p recipe acoustic lexicon grammar graph targets pipeline library init decode check cli'.split(
    ' ',
  );
const modules = readdirSync(inProject('src'), { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => name.endsWith('.ts'));

const sourceOf = (name) => readFileSync(inProject('src', name), 'utf8');

const STATIC = /^(?:import|export) [^;]*?from '(\.[^']+)\.js'/gm;
const ON_DEMAND = /import\('(\.[^']+)\.js'/g;

/** The paths of the modules that a module imports, in one of these ways or by default in either. */
function importsOf(name, way) {
  if (!way) return [...importsOf(name, STATIC), ...importsOf(name, ON_DEMAND)];
  const found = sourceOf(name).matchAll(way);
  return [...found].map(([, path]) => posix.join(posix.dirname(name), `${path}.ts`));
}

const height = (name) => (name.includes('/') ? LAYERS.indexOf(name.split('/')[0]) : LAYERS.length);

describe('imports', () => {
  it('point down the layers', () => {
    const all = modules.flatMap((from) => importsOf(from).map((to) => [from, to]));
    expect(all).toContainEqual(['cli/build.ts', 'pipeline/build.ts']);
    expect(all.filter(([from, to]) => height(to) < 0 || height(from) < height(to))).toEqual([]);
  });

  it('reach a decoder only through the list of them, or the interface', () => {
    const decoders = importsOf('targets/all.ts');
    expect(decoders).toContain('targets/kaldi.ts');
    const importers = modules.filter((name) => importsOf(name).some((to) => decoders.includes(to)));
    expect(importers).toEqual(['targets/all.ts']);
  });

  it('reach a subject only through its entry file, but for a module that is loaded on demand', () => {
    const folderOf = (name) => name.split('/')[0];
    const subjects = modules.filter((name) => name.endsWith('/index.ts')).map(folderOf);
    expect(subjects).toContain('grammar');
    const inward = modules.flatMap((from) =>
      importsOf(from, STATIC).filter(
        (to) => subjects.includes(folderOf(to)) && folderOf(to) !== folderOf(from),
      ),
    );
    expect(inward.filter((to) => !to.endsWith('/index.ts'))).toEqual([]);
  });

  it('form no cycle, not even of types', () => {
    const done = new Set();
    const cyclesFrom = (name, path) => {
      if (path.includes(name)) return [[...path.slice(path.indexOf(name)), name].join(' → ')];
      if (done.has(name)) return [];
      done.add(name);
      return importsOf(name).flatMap((to) => cyclesFrom(to, [...path, name]));
    };
    expect(modules.flatMap((name) => cyclesFrom(name, []))).toEqual([]);
  });
});

it('no folder below the pipeline imports from Node', () => {
  const importers = modules.filter((name) => /(from |import\()'node:/.test(sourceOf(name)));
  expect(importers).toContain('pipeline/disk/disk.ts');
  expect(importers.filter((name) => height(name) < LAYERS.indexOf('pipeline'))).toEqual([]);
});

it('the folders of tests mirror those of the source', () => {
  const folders = readdirSync(inProject('test'), { withFileTypes: true }).filter((entry) =>
    entry.isDirectory(),
  );
  const others = folders.map(({ name }) => name).filter((name) => !LAYERS.includes(name));
  expect(others.sort()).toEqual(['compatibility', 'decoders', 'fixtures', 'helpers']);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { summarize } from '../../src/fst/ops/summarize.js';
import { allPaths } from './brute-force.js';
import { inProject } from './files.js';
import { expectSameWeights, relation } from './machines.js';
import { loadFst } from './run.js';

export const linesOf = (...path) =>
  readFileSync(join(...path), 'utf8')
    .trimEnd()
    .split('\n');

export const tableOf = (...path) =>
  new Map(
    linesOf(...path)
      .map((line) => line.split(' '))
      .map(([symbol, label]) => [symbol, Number(label)]),
  );

/** The graph is trim, and has just the paths that brute force finds, at the same costs. */
export async function expectGraphMeans(out, system, labelOf, frames = 5) {
  const fst = await loadFst(join(out, 'HCLG.fst'));
  const words = tableOf(out, 'words.txt');
  const expected = allPaths(system, frames, (word) => words.get(word), labelOf);
  expect(expected.size).toBeGreaterThan(0);
  expectSameWeights(relation(fst, frames), expected, 0.01);
  expect(summarize(fst).usefulStates).toBe(fst.numStates);
}

/** The demo as files for `buildFiles`, with some sections of its recipe changed. */
export function demoFiles(changes = {}) {
  const text = (name) => readFileSync(inProject('data/demo', name), 'utf8');
  const recipe = JSON.parse(
    readFileSync(inProject('recipes/demo.json'), 'utf8').replaceAll('../data/demo/', ''),
  );
  for (const [section, keys] of Object.entries(changes)) recipe[section] = { ...recipe[section], ...keys };
  const names = ['commands.arpa', 'words.dict', 'phones.inventory'];
  return { ...Object.fromEntries(names.map((name) => [name, text(name)])), 'recipe.json': recipe };
}

export const graphBytes = (out) => readFileSync(join(out, 'HCLG.fst'));

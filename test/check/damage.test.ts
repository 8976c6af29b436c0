import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { build } from '../../dist/index.js';
import { verify } from '../../src/check/verify.js';
import { encodeOpenFst } from '../../src/io/openfst/write-binary.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { bytesOf, folderWith } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';
import { Random, seeds } from '../helpers/random.js';
import { buildFiles, hclg, loadFst } from '../helpers/run.js';

/** Each is given two arcs that differ in destination and in input label. */
const DAMAGES = {
  'a redirected arc': ({ next }, a, b) => next.set([next[b]], a),
  'two swapped destinations': ({ next }, a, b) => ([next[a], next[b]] = [next[b], next[a]]),
  'another input label': ({ input }, a, b) => input.set([input[b]], a),
  'another word': ({ output }, a) => output.set([output[a] ? 0 : 1], a),
  'a slightly changed weight': ({ weight }, a) => weight.set([weight[a] + 0.001], a),
  'a new final state': (fst, a) => fst.finalWeight.set([77], fst.next[a]),
  'another start': (fst, a, b) => Object.assign(fst, { start: fst.next[fst.next[a] === fst.start ? b : a] }),
};

it.each(Object.keys(DAMAGES))('verify catches %s every time', async (kind) => {
  const { out } = await buildFiles(demoFiles());
  const path = join(out, 'HCLG.fst');
  const sound = readFileSync(path);
  const faults = async () =>
    (await verify(await openFolder(out), undefined, { samples: 1, seed: 1 })).flatMap(
      (check) => check.faults,
    );
  expect(await faults()).toEqual([]);
  for (const seed of seeds(20)) {
    writeFileSync(path, sound);
    const [fst, random] = [await loadFst(path), new Random(seed)];
    const arcs = [...fst.next.keys()];
    const a = random.pick(arcs);
    const b = random.pick(
      arcs.filter((arc) => fst.next[arc] !== fst.next[a] && fst.input[arc] !== fst.input[a]),
    );
    DAMAGES[kind](fst, a, b);
    writeFileSync(path, bytesOf(encodeOpenFst({ fst }, 'const')));
    expect(await faults(), `seed ${seed}`).not.toEqual([]);
  }
});

it("verify passes a graph that extended its own folder's words", async () => {
  const folder = folderWith({
    ...demoFiles({ output: { words: 'g/words.txt' } }),
    'first.json': demoFiles({ grammar: { path: 'p.txt' }, lexicon: { path: 'few.dict' } })['recipe.json'],
    'p.txt': 'go\n',
    'few.dict': 'go G OW\n',
  });
  const out = join(folder, 'g');
  for (const recipe of ['first.json', 'recipe.json']) await build(join(folder, recipe), { out });
  const { status, stdout } = hclg(['verify', out]);
  expect(status, stdout).toBe(0);
});

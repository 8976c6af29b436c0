import { join } from 'node:path';
import { expect } from 'vitest';
import { costInGraph, randomWalk } from '../../src/check/graph-paths.js';
import { link } from '../../src/index.js';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { openGraph } from '../../src/pipeline/open-graph.js';
import { buildParts } from '../../src/pipeline/parts/build-parts.js';
import { runJob } from '../../src/pipeline/run-job.js';
import { Random } from '../../src/support/random.js';
import { folderWith } from './files.js';

/** Builds the parts of the `recipe.json` among `files` in this process. `buildFiles` inlines them instead. */
export async function partsHere(files) {
  const [path, out] = [join(folderWith(files), 'recipe.json'), folderWith()];
  const build = async (source, folder) => {
    const job = { source, destination: { staging: folder, folder }, maxMemory: Infinity, threads: 1 };
    return { report: await runJob(job, () => {}), files: folder };
  };
  return {
    out,
    report: await buildParts({ recipe: await loadRecipe(path), path }, out, {
      build,
      warn() {},
      options: {},
    }),
  };
}

export async function linkHere(top, options) {
  const out = folderWith();
  await link(top, out, options);
  return out;
}

/**
 * A grammar section with three slots, of which one may use the next, and a list for it unless it is `base`'s n-gram model.
 * Slots stand first, last, alone and side by side.
 */
export function randomSlots(random, words, base) {
  const phrasesOf = (slots) =>
    random.list(2, 4, () =>
      random.list(1, 3, () => random.pick(random.chance(0.4) && slots.length > 0 ? slots : words)).join(' '),
    );
  const slots = {
    $A: { phrases: phrasesOf(['$B', '$C']), separate: true },
    $B: { phrases: phrasesOf(['$C']), separate: random.chance(0.5) },
    $C: { phrases: phrasesOf([]), separate: random.chance(0.7) },
  };
  if (!base.path || random.chance(0.5))
    return {
      grammar: { path: 'top.txt', slots },
      texts: { 'top.txt': [`${words[0]} $A`, ...phrasesOf(['$A', '$A', '$B'])].join('\n') },
    };
  // A slot in the place of one of the model's own words is followed by several histories.
  const [replaced, ...others] = words;
  const own = {
    phrases: random.list(1, 3, () => random.list(1, 2, () => random.pick(others)).join(' ')),
    separate: true,
  };
  const without = (slot) => ({
    ...slot,
    phrases: slot.phrases.map((phrase) => phrase.replaceAll(replaced, others[0])),
  });
  const rest = Object.fromEntries(Object.entries(slots).map(([name, slot]) => [name, without(slot)]));
  return {
    grammar: { ...base, add: [{ words: '$A', probability: 0.2 }], slots: { ...rest, [replaced]: own } },
    texts: {},
  };
}

/** Paths drawn from each of two graph folders cost the same in the other. They may number their words differently. */
export async function expectSamePaths(one, other, seed) {
  const open = async (path) => ({
    fst: (await openGraph(await openFolder(path)))[0],
    words: await (await openFolder(path)).words(),
  });
  const graphs = [await open(one), await open(other)];
  const random = new Random(seed);
  let numCompared = 0;
  for (let i = 0; i < 60; i++) {
    const [from, to] = graphs.reverse();
    const path = randomWalk(from.fst, random);
    if (!path || path.frames.length > 150) continue;
    const said = path.words.map((label) => from.words.symbol(label));
    const there = { ...path, words: said.map((word) => to.words.label(word)) };
    expect(costInGraph(to.fst, there), said.join(' ')).toBeCloseTo(costInGraph(from.fst, path), 1);
    numCompared++;
  }
  expect(numCompared).toBeGreaterThan(15);
}

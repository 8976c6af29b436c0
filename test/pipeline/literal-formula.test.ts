import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { demoFiles, tableOf } from '../helpers/graphs.js';
import { expectSameWeights, relation } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';
import { lacks } from '../helpers/requirements.js';
import { buildFiles, loadFst, shell } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

/** Runs N = Πε(min(det(H̃ ∘ det(C̃ ∘ det(P̃ ∘ G))))) in OpenFst's commands on the components that a build kept. */
async function literalAndOurs(files) {
  const stages = join((await buildFiles(files)).out, 'stages');
  const disambig = [...tableOf(stages, 'moves.txt')].filter(([symbol]) => symbol.startsWith('#'));
  writeFileSync(join(stages, 'erase.txt'), disambig.map(([, label]) => `${label} 0\n`).join(''));
  shell(
    `fstcompose P.fst G.fst | fstdeterminize | fstarcsort | fstcompose C.fst - | fstdeterminize | fstarcsort |
       fstcompose H.fst - | fstdeterminize | fstminimize | fstrelabel --relabel_ipairs=erase.txt > literal.fst`,
    stages,
  );
  return {
    stages,
    literal: await loadFst(join(stages, 'literal.fst')),
    ours: await loadFst(join(stages, 'N.fst')),
  };
}

describe.skipIf(lacks('openfst'))("the literal formula in OpenFst's commands", () => {
  it('is equivalent to ours on the demo, and no smaller', async () => {
    const { stages, literal, ours } = await literalAndOurs(demoFiles({ output: { keep: true } }));
    shell('fstequivalent --random --npath=500 --seed=1 --delta=0.02 literal.fst N.fst', stages);
    expect(literal.numArcs).toBeGreaterThanOrEqual(ours.numArcs);
    expect(literal.numStates).toBeGreaterThanOrEqual(ours.numStates);
  });

  it.each(seeds(40))('is equivalent to ours on random system %i, and no smaller', async (seed) => {
    const { literal, ours } = await literalAndOurs(
      systemFiles(randomSystem(seed, { push: 'log' }), { keep: true }),
    );
    expectSameWeights(relation(ours, 5), relation(literal, 5), 0.02);
    expect(literal.numArcs).toBeGreaterThanOrEqual(ours.numArcs);
    expect(literal.numStates).toBeGreaterThanOrEqual(ours.numStates);
  });
});

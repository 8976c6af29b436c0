import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { LOG } from '../../src/fst/semiring.js';
import { determinizeStoredHCPG } from '../../src/graph/compositions.js';
import { fitInTag } from '../../src/graph/hmm-composition.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { expectEquivalent } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';
import { buildFiles, loadFst } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';
import { teamFor } from '../helpers/team.js';

describe('C̃ ∘ PG, walked and not stored', () => {
  it.each(seeds(20))('gives what the stored composition does, seed %i', async (seed) => {
    const { out, report } = await buildFiles(
      systemFiles(randomSystem(seed, { push: 'log' }), { keep: ['H', 'CPG', 'det-HCPG'] }),
    );
    const [H, CPG, HCPG] = await Promise.all(
      ['H', 'CPG', 'det-HCPG'].map(async (name) =>
        (await loadFst(join(out, `stages/${name}.fst`))).with({ semiring: LOG }),
      ),
    );
    expect(report.stages.find(({ name }) => name === 'CPG')).toMatchObject({
      states: CPG.numStates,
      arcs: CPG.numArcs,
    });
    expectEquivalent(await determinizeStoredHCPG(teamFor(seed), H, CPG), HCPG);
  });

  it('needs a state of H̃ and one of C̃ to fit in 31 bits', () =>
    expect(
      [2 ** 16 - 1, 2 ** 16].map((numStates) => fitInTag({ numStates: 2 ** 14 }, { numStates })),
    ).toEqual([true, false]));

  it('is stored after all for thousands of phones in thousands of contexts', async () => {
    const phones = seeds(3000).map((i) => `p${i}`);
    const { out, folder, report } = await buildFiles({
      'phones.inventory': [
        'inventory 1',
        'context 1 1',
        'topology one',
        'state 0 0:0.5 end:0.5',
        ...phones.map((phone, i) => `hmm * ${phone} * one ${i}`),
      ].join('\n'),
      'words.dict': phones
        .map((phone, i) => `w${i} ${phone} ${phones[(7 * i) % 3000]} ${phones[(11 * i) % 3000]}\n`)
        .join(''),
      'list.txt': phones.map((_, i) => `w${i}\n`).join(''),
      'recipe.json': {
        grammar: { path: 'list.txt' },
        lexicon: { path: 'words.dict' },
        model: { format: 'inventory', path: 'phones.inventory' },
      },
    });
    // Each state but the first few is a context of its own, and a table has a cell for each context and phone.
    expect(report.stages.find(({ name }) => name === 'CPG').states * phones.length).toBeGreaterThan(
      1.5 * 2 ** 24,
    );
    const checks = await verify(await openFolder(out), join(folder, 'recipe.json'), { samples: 20, seed: 1 });
    expect(checks.flatMap(({ faults }) => faults)).toEqual([]);
  });
});

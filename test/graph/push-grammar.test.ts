import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { logMassRange } from '../../src/fst/ops/outgoing-mass.js';
import { demoFiles } from '../helpers/graphs.js';
import { seeds } from '../helpers/random.js';
import { buildFiles, loadFst } from '../helpers/run.js';

describe('pushing on G', () => {
  it('leaves every state of det(P̃ ∘ G) with a mass of 1 or of λ, or at a choice of silence halfway between', async () => {
    const files = demoFiles({ output: { keep: ['push-PG'] } });
    const { out } = await buildFiles({
      ...files,
      'words.dict': `${files['words.dict']}turn T ER\nturn D ER N\n`,
    });
    const PG = await loadFst(join(out, 'stages/push-PG.fst'));
    const masses = seeds(PG.numStates).map((state) => Math.exp(logMassRange(PG, state, state + 1).max));
    const lambda = Math.max(...masses);
    expect(lambda).toBeGreaterThan(1.05);
    expect(
      masses.filter((mass) => [1, (1 + lambda) / 2, lambda].every((even) => Math.abs(mass - even) > 1e-3)),
    ).toEqual([]);
  });

  it('gives way to pushing det(P̃ ∘ G) where words begin from two states', async () => {
    const silence = { phone: 'SIL', endFactorAfterWord: 0.5 };
    const { out, report } = await buildFiles(
      demoFiles({ lexicon: { silence }, output: { keep: ['push-PG'] } }),
    );
    expect(report.stages.flatMap(({ name, skipped }) => (skipped ? name : []))).toEqual(['push-G']);
    const { min, max } = logMassRange(await loadFst(join(out, 'stages/push-PG.fst')));
    expect(max - min).toBeLessThan(0.01);
  });
});

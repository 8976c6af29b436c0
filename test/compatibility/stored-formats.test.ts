import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { baselineSchema } from '../../src/check/baseline.js';
import { readFst, readGuesser } from '../../src/index.js';
import { readFileWith } from '../../src/io/inputs.js';
import { readJson } from '../../src/io/json.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { folderWith, inProject } from '../helpers/files.js';
import { columnsOf } from '../helpers/machines.js';
import { hclg } from '../helpers/run.js';

// These files stand for what users have stored. Never make them again: add a folder for each new version.
const V1 = inProject('test/fixtures/stored/v1');

describe('version 1', () => {
  it('of our own format holds the graph beside it, with its symbols and provenance', async () => {
    const [ours, theirs] = await Promise.all(
      ['HCLG.hclg', 'HCLG.fst'].map((name) => readFst(join(V1, name))),
    );
    expect(columnsOf(ours.fst)).toEqual(columnsOf(theirs.fst));
    expect(ours.outputSymbols.label('tie')).toBe(3);
    expect(ours.provenance.inputs).toHaveLength(3);
  });

  it('of a folder, with its report and labels, verifies and scores', () => {
    const { status, stdout } = hclg(['verify', V1, inProject('data/tiny/recipe.json'), '--samples', '40']);
    expect([status, stdout]).toEqual([0, expect.not.stringContaining('skipped')]);
    expect(hclg(['score', V1, 'i tie']).stdout).toMatch(/tie +T AY/);
  });

  it('of a pronunciation model guesses as it did', async () => {
    const guesser = await readGuesser(join(V1, 'model.g2p'));
    expect(guesser.guess('cixca', 2)).toEqual([['S', 'I', 'K', 'S', 'K', 'A'], expect.any(Array)]);
  });

  it("of a graph's parts scores, and fits a part that is built today", async () => {
    const [stored, fresh] = [join(V1, 'parts'), folderWith()];
    hclg(['build', inProject('data/tiny/parts.json'), '--out', fresh, '--no-cache']);
    const score = (top, slot) =>
      hclg(['score', top, 'i tie eye', '--slot', `WORD=${join(slot, 'slots/WORD')}`]).stdout;
    expect(score(stored, stored)).toMatch(/eye +AY/);
    expect([score(stored, fresh), score(fresh, stored)]).toEqual([
      score(stored, stored),
      score(stored, stored),
    ]);
  });

  it('of a baseline opens whole', async () => {
    const baseline = await readFileWith(DISK, join(V1, 'baseline.json'), (file) =>
      readJson(file, baselineSchema),
    );
    const { fst } = await readFst(join(V1, 'HCLG.fst'));
    expect(baseline).toMatchObject({ limits: { tolerance: 2 }, stages: { HCLG: { arcs: fst.numArcs } } });
    expect(baseline.revision).toBe(1);
  });

  it('of a baseline still passes', () => {
    const recipe = inProject('data/tiny/recipe.json');
    expect(hclg(['check', recipe, '--baseline', join(V1, 'baseline.json'), '--tolerance', '0%']).status).toBe(
      0,
    );
  });
});

describe('version 2', () => {
  it('of a baseline opens whole', async () => {
    const path = inProject('test/fixtures/stored/v2/baseline.json');
    const baseline = await readFileWith(DISK, path, (file) => readJson(file, baselineSchema));
    expect(baseline).toEqual(JSON.parse(readFileSync(path, 'utf8')));
  });
});

import { appendFileSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/check/verify.js';
import { arcSort } from '../../src/fst/ops/arc-sort.js';
import { filterArcs } from '../../src/fst/ops/map-arcs.js';
import { trim } from '../../src/fst/ops/trim.js';
import { encodeOpenFst } from '../../src/io/openfst/write-binary.js';
import { openFolder } from '../../src/pipeline/open-folder.js';
import { bytesOf } from '../helpers/files.js';
import { demoFiles, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { seeds } from '../helpers/random.js';
import { buildFiles, hclg, loadFst } from '../helpers/run.js';
import { systemFiles } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const faultsIn = async (out, recipe) =>
  (await verify(await openFolder(out), recipe, { samples: 100, seed: 1 }))
    .flatMap(({ faults }) => faults)
    .join('\n');

async function demoWith(edit, changes) {
  const built = await buildFiles(demoFiles(changes));
  const path = join(built.out, 'HCLG.fst');
  writeFileSync(path, bytesOf(encodeOpenFst({ fst: await edit(await loadFst(path), built.out) }, 'vector')));
  return built;
}

describe('verify', () => {
  it.each(seeds(30))('passes a sound graph, seed %i', async (seed) => {
    const system = randomSystem(seed, { selfLoops: seed % 5 > 0 });
    expect(
      await faultsIn((await buildFiles(seed % 2 ? kaldiFiles(system).files : systemFiles(system))).out),
    ).toBe('');
  });

  it('passes a graph that was only sorted and converted', async () => {
    expect(await faultsIn((await demoWith((fst) => arcSort(fst, 'output'))).out)).toBe('');
  });

  it.each([0, 700, -1])('finds one changed weight, on arc %i', async (arc) => {
    const { out } = await demoWith((fst) =>
      fst.with({ weight: fst.weight.with(arc, fst.weight.at(arc) + 0.01) }),
    );
    expect(await faultsIn(out)).toContain('a weight has changed since it was built');
  });

  it('finds changed weights from the sources alone', async () => {
    const { out, folder } = await demoWith((fst) =>
      fst.with({ weight: fst.weight.map((weight, arc) => weight + (fst.output[arc] === 3 ? 0.1 : 0)) }),
    );
    rmSync(join(out, 'report.json'));
    expect(await faultsIn(out, join(folder, 'recipe.json'))).toMatch(
      /go.*" costs [\d.]+ by the graph's weights and [\d.]+ by the sources/,
    );
  });

  it('finds that the back-off arcs are gone', async () => {
    const { out } = await demoWith(
      (fst) =>
        trim(
          filterArcs(fst, (arc) => fst.input[arc] !== 0 || fst.output[arc] !== 0 || arc < fst.firstArc[1]),
        ),
      { output: { selfLoops: false } },
    );
    expect(await faultsIn(out)).toContain('its back-off arcs are missing');
  });

  it("finds another graph's words.txt", async () => {
    const other = demoFiles();
    other['words.dict'] += 'an AE N\n';
    const { out } = await buildFiles(demoFiles());
    copyFileSync(join((await buildFiles(other)).out, 'words.txt'), join(out, 'words.txt'));
    const { status, stdout } = hclg(['verify', out]);
    expect([status, stdout]).toEqual([1, expect.stringContaining("words.txt is another graph's")]);
  });

  it('finds disambiguation symbols and dead ends', async () => {
    const { out } = await demoWith((fst, folder) =>
      fst.with({
        input: fst.input.with(9, 500),
        output: fst.output.with(9, tableOf(folder, 'words.txt').get('#0')),
        finalWeight: fst.finalWeight.map(() => Infinity),
      }),
    );
    const faults = await faultsIn(out);
    for (const part of [
      'cannot reach a final state',
      'as disambiguation symbols left in it would be: 500',
      'writes disambiguation symbols: "#0"',
    ])
      expect(faults).toContain(part);
  });

  it('names a source that has changed since', async () => {
    const { out, folder } = await buildFiles(demoFiles());
    appendFileSync(join(folder, 'words.dict'), 'go G UW\n');
    expect(await faultsIn(out)).toMatch(
      /words\.dict is not the file that the graph was built from.*the graph lacks a way to say/s,
    );
  });
});

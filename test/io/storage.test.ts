import { readFileSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { summarize } from '../../src/fst/ops/summarize.js';
import { writingOnly } from '../../src/fst/ops/writing-only.js';
import * as fst from '../../src/fst-library.js';
import { openFst, readFst, writeFst } from '../../src/index.js';
import { ConstFile } from '../../src/io/openfst/const-file.js';
import { COMPACT_TYPES } from '../../src/io/openfst/layout.js';
import { summarizeFile } from '../../src/io/openfst/summarize-file.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, fileWith, folderWith } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';
import {
  arcsOf,
  columnsOf,
  expectSameWeights,
  machine,
  randomMachine,
  relation,
} from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, OPENFST_PLUGINS } from '../helpers/requirements.js';
import { buildFiles, hclg, loadFst, shell } from '../helpers/run.js';

/** Large enough for many pages and several blocks. Its arcs lead near and far, and some states are useless. */
function large(seed, numStates = 9000) {
  const random = new Random(seed);
  const label = () => random.pick([0, 1, 200, 70_000, 2 ** 31 - 2]);
  const rows = seeds(numStates).flatMap((state) =>
    random.list(0, 4, () => {
      const to = random.pick([state, (state + 1) % numStates, random.int(0, numStates - 1)]);
      return random.chance(0.05)
        ? [state, random.real()]
        : [state, to, label(), label(), random.pick([0, random.real() - 0.5])];
    }),
  );
  return machine([...seeds(20).map((to) => [0, 99 * to, 1, 1]), ...rows, [numStates - 1]]);
}

async function saved(original, type = 'const', options = {}) {
  const path = join(folderWith(), 'a.fst');
  await writeFst(path, { fst: original, inputSymbols: fst.SymbolTable.of(['a']) }, type, options);
  return path;
}

function expectSameStates(actual, expected) {
  const order = new Random(1).shuffled(seeds(expected.numStates));
  const listed = (of) => JSON.stringify(order.map((state) => [of.final(state), arcsOf(of, state)]));
  expect([actual.start, actual.numStates, actual.numArcs]).toEqual([
    expected.start,
    expected.numStates,
    expected.numArcs,
  ]);
  expect(listed(actual) === listed(expected)).toBe(true);
}

describe('a compact machine', () => {
  it.each([
    large(1),
    machine([]),
    machine(
      [
        [0, 1, -5, 3, 0.5],
        [1, 1],
      ],
      fst.PROBABILITY,
    ),
  ])('loses nothing, case %#', (original) => {
    expectSameStates(new fst.CompactFst(original), original);
  });

  it('takes less room, and can be made of a machine on demand', () => {
    const whole = fst.union(large(1), large(2));
    const compact = new fst.CompactFst(whole);
    expect(compact.numArcs).toBe(fst.materialize(whole).numArcs);
    expect(compact.byteLength).toBeLessThan(0.7 * (8 * compact.numStates + 16 * compact.numArcs));
  });
});

describe('a paged machine', () => {
  it.each([
    [{}, undefined],
    [{ aligned: true }, 10_000],
    [{}, 0],
  ])('has the states of its file, written with %j and a cache of %s', async (options, cacheBytes) => {
    const original = large(3);
    const opened = await openFst(await saved(original, 'const', options), { cacheBytes });
    expect(opened.fst).not.toHaveProperty('firstArc');
    expect(opened.inputSymbols.label('a')).toBe(1);
    expectSameStates(opened.fst, original);
    opened.close();
  });

  it('is loaded whole from any other file', async () => {
    const original = large(4, 2000);
    const zipped = fileWith(gzipSync(readFileSync(await saved(original))));
    for (const path of [zipped, await saved(original, 'vector'), await saved(original, 'hclg')])
      expect(columnsOf((await openFst(path)).fst)).toEqual(columnsOf(original));
  });

  it('finds damage, and refuses to be read once closed', async () => {
    const path = await saved(fst.linearAcceptor(Array(500).fill(1)));
    const bytes = readFileSync(path);
    bytes.writeInt32LE(9999, bytes.length - 4);
    writeFileSync(path, bytes);
    const { fst: paged, close } = await openFst(path);
    expect(arcsOf(paged, 0)).toHaveLength(1);
    const fault = 'corrupt: an arc of state 499 leads to a missing state';
    expect(() => paged.arcs(499)).toThrow(fault);
    expect(hclg(['info', path])).toMatchObject({ status: 2, stderr: expect.stringContaining(fault) });
    close();
    expect(() => paged.arcs(100)).toThrow('has been closed');
    truncateSync(path, bytes.length - 1);
    expect((await failureOf(openFst(path))).message).toContain('ends too soon');
  });
});

describe('a summary of a file', () => {
  const summaryOf = async (original) => {
    const file = await ConstFile.open(DISK, await saved(original));
    const summary = summarizeFile(file, false);
    file.close();
    return summary;
  };

  it.each([5, 6])('is that of the loaded machine, seed %i', async (seed) => {
    const expected = summarize(large(seed));
    expect(expected.usefulStates / expected.states).toSatisfy((share) => share > 0.02 && share < 0.9);
    expect(await summaryOf(large(seed))).toEqual(expected);
  });

  it('gives way to loading for a path that goes to and fro', async () => {
    const place = (step) => (step % 2) * 5000 + (step >> 1);
    const zigzag = machine([...seeds(200).map((step) => [place(step), place(step + 1), 1, 1]), [place(200)]]);
    expect(await summaryOf(zigzag)).toBeUndefined();
    expect(JSON.parse(hclg(['info', await saved(zigzag), '--json']).stdout).usefulStates).toBe(201);
  });

  it('is not taken from the build once the graph has been changed', async () => {
    const { folder } = await buildFiles(demoFiles());
    hclg(['build', 'recipe.json', '--out', 'g'], { cwd: folder });
    const [path, info] = [
      join(folder, 'g/HCLG.fst'),
      () => JSON.parse(hclg(['info', join(folder, 'g'), '--json']).stdout),
    ];
    const graph = await loadFst(path);
    expect(info()).toMatchObject(summarize(graph));
    await writeFst(
      path,
      { fst: graph.with({ finalWeight: graph.finalWeight.map(() => Infinity) }) },
      'const',
    );
    utimesSync(path, new Date(), new Date(Date.now() + 5000));
    expect(info().usefulStates).toBe(0);
  });
});

it('the part that writes only some labels has just those paths', () => {
  let numDropped = 0;
  for (const seed of seeds(100)) {
    const original = randomMachine(new Random(seed), { labels: 3, states: 7 });
    const all = relation(original, 3);
    const expected = new Map([...all].filter(([key]) => !key.split(':')[1].includes('3')));
    expectSameWeights(relation(writingOnly(original, new Set([1, 2])), 3), expected);
    numDropped += +(expected.size > 0 && expected.size < all.size);
  }
  expect(numDropped).toBeGreaterThan(30);
});

describe('the compact types', () => {
  function fitting(type) {
    const random = new Random(7);
    const weight = () => (/unweighted|\d*(?<!weighted)_string/.test(type) ? 0 : random.int(1, 9) / 4);
    if (type.endsWith('string'))
      return machine([...seeds(9).map((at) => [at, at + 1, at % 3, at % 3, weight()]), [9, weight()]]);
    return randomMachine(random, { states: 30, acceptor: type.endsWith('acceptor'), weight });
  }

  it.each(COMPACT_TYPES)('%s is read as it was written', async (type) => {
    for (const original of [fitting(type), machine([])])
      for (const aligned of [false, true]) {
        const read = await readFst(await saved(original, type, { aligned }));
        expect([read.type, columnsOf(read.fst)]).toEqual([type, columnsOf(original)]);
      }
  });

  it.skipIf(lacks('openfst', 'plugins')).each(['const', ...COMPACT_TYPES])(
    '%s is laid out as OpenFst does',
    async (type) => {
      for (const aligned of [false, true]) {
        const ours = await saved(fitting(type), type, { aligned });
        const plain = await saved(fitting(type), 'vector');
        shell(
          `export LD_LIBRARY_PATH="${OPENFST_PLUGINS}"; fstequal "${ours}" "${plain}"; fstconvert --fst_type=${type} --fst_align=${aligned} "${plain}" "${plain}.theirs"`,
        );
        // All but the properties, of which OpenFst knows more.
        const properties = 28 + type.length;
        const [mine, theirs] = [ours, `${plain}.theirs`].map((path) =>
          readFileSync(path).fill(0, properties, properties + 8),
        );
        expect(mine.toString('hex')).toBe(theirs.toString('hex'));
      }
    },
  );

  it.each([
    ['compact_acceptor', [[0, 1, 1, 2], [1]], 'two labels differ'],
    [
      'compact_unweighted',
      [
        [0, 1, 1, 2],
        [1, 0.5],
      ],
      'weights',
    ],
    ['compact_string', [[0, 1, 1, 1], [0], [1]], 'anything but one path'],
    ['compact_string', [[0, 2, 1, 1], [2, 1, 1, 1], [1]], 'anything but one path'],
    ['compact8_acceptor', [...seeds(255).map(() => [0, 0, 1, 1]), [0]], 'more than 255 arcs'],
  ])('%s refuses what it would lose, case %#', async (type, rows, message) => {
    expect((await failureOf(saved(machine(rows), type))).message).toContain(message);
  });
});

describe('an aligned graph', () => {
  it('is the same graph, with its tables at multiples of 16 bytes', async () => {
    const [plain, aligned] = [
      await buildFiles(demoFiles()),
      await buildFiles(demoFiles({ output: { aligned: true } })),
    ];
    const [graph, path] = [await loadFst(join(plain.out, 'HCLG.fst')), join(aligned.out, 'HCLG.fst')];
    expect(columnsOf(await loadFst(path))).toEqual(columnsOf(graph));
    const bytes = 80 + 16 * Math.ceil((20 * graph.numStates) / 16) + 16 * graph.numArcs;
    expect([readFileSync(path).length, aligned.report.graph.bytes]).toEqual([bytes, bytes]);
  });

  it.skipIf(lacks('openfst'))('is mapped by OpenFst', async () => {
    const { out } = await buildFiles(demoFiles({ output: { aligned: true } }));
    const log = shell('fstinfo --fst_read_mode=map --v=2 HCLG.fst 2>&1', out);
    expect(log.match(/mmap'ed region/g)).toHaveLength(2);
  });

  it('must be of the type const', async () => {
    const { message } = await failureOf(
      buildFiles(demoFiles({ output: { aligned: true, fstType: 'vector' } })),
    );
    expect(message).toContain('only a const file can be aligned');
  });
});

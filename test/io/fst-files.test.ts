import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { LOG, TROPICAL } from '../../src/fst/semiring.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { readFst } from '../../src/io/fst-files.js';
import { encodeNative } from '../../src/io/native.js';
import { attLines } from '../../src/io/openfst/text.js';
import { encodeOpenFst } from '../../src/io/openfst/write-binary.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { InputError } from '../../src/support/errors.js';
import { bytesOf, failureOf, folderWith, read } from '../helpers/files.js';
import { columnsOf, machine, randomMachine } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks } from '../helpers/requirements.js';
import { shell } from '../helpers/run.js';

function sample(seed) {
  const random = new Random(seed);
  const fst = randomMachine(random, {
    semiring: seed % 2 ? LOG : TROPICAL,
    states: 9,
    weight: () => random.real() - 0.2,
  });
  return {
    fst,
    inputSymbols: SymbolTable.of(['a', 'ö']),
    outputSymbols: SymbolTable.of(['__proto__', '語']),
  };
}

const contentOf = ({ fst, inputSymbols, outputSymbols }) => [
  fst.semiring.name,
  columnsOf(fst),
  [...inputSymbols],
  [...outputSymbols],
];

const ENCODERS = {
  const: (file) => encodeOpenFst(file, 'const'),
  vector: (file) => encodeOpenFst(file, 'vector'),
  hclg: (file) => encodeNative({ ...file, provenance: { note: 'a test' } }, DISK.codecs),
};

describe.each(Object.entries(ENCODERS))('a %s file', (type, encode) => {
  it.each(seeds(6))('reads back whole, seed %i', async (seed) => {
    const bytes = bytesOf(encode(sample(seed)));
    const { value } = await read(readFst, seed < 3 ? bytes : gzipSync(bytes));
    expect(contentOf(value)).toEqual(contentOf(sample(seed)));
    expect(value.type).toBe(type);
  });

  it('reads back when it spans many chunks, with a state larger than one', async () => {
    const rows = seeds(1_200_000).map((i) => [i < 200_000 ? 0 : i % 90_000, i % 90_000, i, i % 7, i / 1024]);
    const fst = machine(rows);
    const { value } = await read(readFst, bytesOf(encode({ fst })));
    for (const column of ['finalWeight', 'firstArc', 'input', 'output', 'weight', 'next']) {
      expect(value.fst[column].length).toBe(fst[column].length);
      expect(value.fst[column].findIndex((item, i) => item !== fst[column][i])).toBe(-1);
    }
  });

  it('is refused wherever it is cut short', async () => {
    const bytes = bytesOf(encode(sample(1)));
    for (let length = 0; length < bytes.length; length += 7) {
      expect(await failureOf(read(readFst, bytes.subarray(0, length)))).toBeInstanceOf(InputError);
    }
  });
});

describe('our own format', () => {
  it('notices a change to any byte', async () => {
    const bytes = bytesOf(ENCODERS.hclg(sample(1)));
    for (let at = 0; at < bytes.length; at += 3) {
      expect(
        await failureOf(read(readFst, Buffer.from(bytes).fill(bytes[at] ^ 4, at, at + 1))),
      ).toBeInstanceOf(InputError);
    }
  });

  it('carries its provenance', async () => {
    expect((await read(readFst, bytesOf(ENCODERS.hclg(sample(1))))).value.provenance).toEqual({
      note: 'a test',
    });
  });
});

describe.skipIf(lacks('openfst'))("OpenFst's commands", () => {
  it.each(seeds(6))('read what we write, and we read what they write, seed %i', async (seed) => {
    const file = sample(seed);
    const folder = folderWith({
      'const.fst': bytesOf(ENCODERS.const(file)),
      'vector.fst': bytesOf(ENCODERS.vector(file)),
      'text.txt': `${[...attLines({ fst: file.fst })].join('\n')}\n`,
    });
    const arcType = seed % 2 ? 'log' : 'standard';
    shell(
      `fstcompile --arc_type=${arcType} --keep_state_numbering text.txt text.fst
       fstequal --delta=0 text.fst vector.fst
       fstequal --delta=0 text.fst const.fst
       fstconvert --fst_type=vector const.fst | cat > piped.fst
       fstconvert --fst_type=const --fst_align vector.fst aligned.fst`,
      folder,
    );
    for (const name of ['piped.fst', 'aligned.fst']) {
      expect(contentOf((await read(readFst, readFileSync(join(folder, name)))).value)).toEqual(
        contentOf(file),
      );
    }
  });
});

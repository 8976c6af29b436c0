import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Encoder } from '../../src/fst/ops/encode.js';
import { TROPICAL } from '../../src/fst/semiring.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { writeFst } from '../../src/index.js';
import { BodyEncoder } from '../../src/io/openfst/body-encoder.js';
import { encodeEncoder, readEncoder } from '../../src/io/openfst/encoder-file.js';
import { int32, int64, text } from '../../src/io/openfst/layout.js';
import { readOpenFst } from '../../src/io/openfst/read-binary.js';
import { attLines, readAtt } from '../../src/io/openfst/text.js';
import { encodeHead, encodeOpenFst } from '../../src/io/openfst/write-binary.js';
import { readSymbols } from '../../src/io/symbols.js';
import { bytesOf, failureOf, folderWith, read } from '../helpers/files.js';
import { machine } from '../helpers/machines.js';
import { lacks } from '../helpers/requirements.js';
import { shell } from '../helpers/run.js';

const messageOf = async (promise) => (await failureOf(promise)).message;
const oneArc = machine([[0, 1, 1, 2, 0.5], [1]]);

describe('the text form', () => {
  const compile = async (content, options = {}) => {
    const { value } = await read((file) => readAtt(file, { semiring: TROPICAL, ...options }), content);
    return [...attLines({ fst: value })];
  };

  it('keeps the lines of a state 0 whose name begins as a comment does', async () => {
    const stateSymbols = new SymbolTable();
    for (const name of ['#start', 'end']) stateSymbols.add(name);
    expect(await compile('# a note\n#start end 1 2\nend\n', { stateSymbols })).toEqual(['0\t1\t1\t2', '1']);
  });

  it("does not take an acceptor's weight for a label", async () => {
    expect(await messageOf(compile('0 1 5 2.0\n1\n'))).toMatch(/:1: "2.0" is a weight.*as an acceptor/);
    expect(await compile('0 1 5 2.0\n1\n', { acceptor: true })).toEqual(['0\t1\t5\t5\t2', '1']);
  });

  it.each([
    ['0 1 -1 2\n', 'the label "-1" is not a whole number from 0 to 2,147,483,646'],
    ['0 1 1 a.m.\n', 'the label "a.m." is not a number, and no symbol table is given'],
  ])('says what is wrong with %j', async (content, message) => {
    expect(await messageOf(compile(content))).toContain(message);
  });

  it('is not printed by a table that lacks a label', () => {
    const [short, full] = [SymbolTable.of(['2']), SymbolTable.of(['a', 'b'])];
    expect(() => attLines({ fst: oneArc, outputSymbols: short }).next()).toThrow(
      'the output label 2 is not in its symbol table',
    );
    expect([...attLines({ fst: oneArc, inputSymbols: short, outputSymbols: full })]).toEqual([
      '0\t1\t2\tb\t0.5',
      '1',
    ]);
  });
});

describe('a symbol table', () => {
  it('does not lose a damaged disambiguation symbol as a comment', async () => {
    expect(await messageOf(read(readSymbols, '# the words\n<eps> 0\n#0 1,201\n'))).toContain(
      ':3: expected a symbol and its number, not "#0 1,201"',
    );
  });
});

describe('a binary', () => {
  const stored = (symbols) =>
    bytesOf(encodeOpenFst({ fst: oneArc, outputSymbols: SymbolTable.of(symbols) }, 'vector'));
  const latin1 = Buffer.from(
    stored(['d_s', 'd-s']).toString('latin1').replace('d_s', 'dès').replace('d-s', 'dés'),
    'latin1',
  );

  it.each([
    ['windows-1252', latin1],
    ['utf-8', stored(['dès', 'dés'])],
  ])('has its symbols read as %s when that is named', async (encoding, bytes) => {
    const { value } = await read(readOpenFst, bytes, encoding);
    expect([1, 2].map((label) => value.outputSymbols.symbol(label))).toEqual(['dès', 'dés']);
  });

  it('is refused if its symbols are in a code page that is not named', async () => {
    expect(await messageOf(read(readOpenFst, latin1))).toContain('is not UTF-8');
  });

  it("is refused if it has OpenFst's error property", async () => {
    const bytes = bytesOf([
      encodeHead({ fst: oneArc }, 'vector', { properties: 0x4 }),
      new BodyEncoder(oneArc, 3).arcs(0, oneArc.numStates, 'vector'),
    ]);
    expect(await messageOf(read(readOpenFst, bytes))).toContain('the result of an error');
  });
});

describe('an encoder file', () => {
  const encoder = new Encoder({ labels: true });
  const encoded = encoder.encode(oneArc);
  const [header, triples] = encodeEncoder({ encoder }, TROPICAL);

  it('may have the older header', async () => {
    const { value } = await read(
      readEncoder,
      Buffer.concat([int32(2129983209), int32(1), int64(1), triples]),
    );
    expect([...attLines({ fst: value.encoder.decode(encoded) })]).toEqual(['0\t1\t1\t2\t0.5', '1']);
  });

  it('is refused if its weights are not 32-bit floats', async () => {
    const bytes = Buffer.concat([
      header.subarray(0, 4),
      text('log64'),
      header.subarray(-9),
      triples,
      int32(0),
    ]);
    expect(await messageOf(read(readEncoder, bytes))).toContain('arcs of type "log64" cannot be read');
  });
});

it.skipIf(lacks('openfst')).each([
  [[1, 2], [4, 3], 'y', '?'],
  [[2, 1], [3, 4], '?', 'y'],
  [[1, 1], [3, 4], 'y', 'y'],
])(
  'a file of arcs that read %j and write %j declares how they are sorted',
  async (inputs, outputs, byInput, byOutput) => {
    const cwd = folderWith();
    await writeFst(join(cwd, 'a.fst'), {
      fst: machine([[1], ...inputs.map((input, i) => [0, 1, input, outputs[i]])]),
    });
    const declared = shell('fstinfo --test_properties=false a.fst', cwd);
    expect(
      ['input', 'output'].map((side) => new RegExp(`${side} label sorted +(.)`).exec(declared)[1]),
    ).toEqual([byInput, byOutput]);
  },
);

import { pack, unpack } from 'msgpackr';
import * as z from 'zod';
import { type LabelledFst, PackedFst } from '../fst/packed-fst.js';
import { LOG, TROPICAL } from '../fst/semiring.js';
import { SymbolTable } from '../fst/symbol-table.js';
import { grown, MAX_LENGTH } from '../support/arrays.js';
import { ByteCursor } from './bytes.js';
import { type Codecs, sha256Of } from './files.js';
import { findFault } from './fst-faults.js';
import type { InputFile } from './input-file.js';
import { NATIVE_MAGIC } from './native-magic.js';
import { arcTypeOf } from './openfst/layout.js';

/** Our own graph file. docs/reference/files.md gives its layout. */
interface NativeFile extends LabelledFst {
  provenance: Record<string, unknown>;
}

const VERSION = 1;
const CHECKSUM_BYTES = 8;
/** Larger records need a larger buffer, and smaller ones more headers and checksums. */
const VALUES_PER_RECORD = 1 << 20;
const SYMBOLS_PER_RECORD = 1 << 12;
const MAX_RECORD_BYTES = 1 << 30;
const COLUMNS = ['finalWeight', 'firstArc', 'input', 'output', 'weight', 'next'] as const;
const TABLES = ['inputSymbols', 'outputSymbols'] as const;

const MAX_COUNT = MAX_LENGTH - 1;
const count = z.int().min(0).max(MAX_COUNT);
const headerSchema = z.object({
  semiring: z.enum(['tropical', 'log']),
  start: count.or(z.literal(-1)),
  numStates: count,
  numArcs: count,
  inputSymbols: z.string().nullable(),
  outputSymbols: z.string().nullable(),
  provenance: z.record(z.string(), z.unknown()),
});
const recordSchema = z.union([
  z.object({
    column: z.enum(COLUMNS),
    bytes: z.instanceof(Uint8Array).refine(({ length }) => length % 4 === 0),
  }),
  z.object({ table: z.enum(TABLES), symbols: z.array(z.tuple([z.string(), count])) }),
  z.object({ end: z.literal(true) }),
]);

export function* encodeNative(file: NativeFile, codecs: Codecs): Generator<Uint8Array> {
  yield Buffer.from(NATIVE_MAGIC, 'latin1');
  let sum: Buffer = Buffer.alloc(0);
  for (const record of recordsOf(file)) {
    const body = pack(record);
    const length = Buffer.alloc(4);
    length.writeUInt32LE(body.length);
    sum = checksum(codecs, sum, body);
    yield Buffer.concat([length, body, sum]);
  }
}

function* recordsOf(file: NativeFile): Generator<object> {
  const { fst, provenance } = file;
  const { start, numStates, numArcs } = fst;
  const [inputSymbols, outputSymbols] = TABLES.map((table) => file[table]?.name ?? null);
  const semiring = arcTypeOf(fst.semiring) === 'log' ? 'log' : 'tropical';
  yield { version: VERSION, semiring, start, numStates, numArcs, inputSymbols, outputSymbols, provenance };
  for (const table of TABLES) {
    const symbols = [...(file[table] ?? [])];
    for (let at = 0; at < symbols.length; at += SYMBOLS_PER_RECORD) {
      yield { table, symbols: symbols.slice(at, at + SYMBOLS_PER_RECORD) };
    }
  }
  for (const column of COLUMNS) {
    for (let at = 0; at < fst[column].length; at += VALUES_PER_RECORD) {
      const values = fst[column].subarray(at, at + VALUES_PER_RECORD);
      yield { column, bytes: Buffer.from(values.buffer, values.byteOffset, values.byteLength) };
    }
  }
  yield { end: true };
}

/** Each checksum covers the one before, so records cannot be lost or change places unnoticed. */
function checksum(codecs: Codecs, previous: Uint8Array, body: Uint8Array): Buffer {
  return sha256Of(codecs, previous, body).subarray(0, CHECKSUM_BYTES);
}

export async function readNative(file: InputFile): Promise<NativeFile> {
  if (!file.startsWith(NATIVE_MAGIC)) file.diagnostics.fatal(undefined, 'this is not an hclg graph file');
  const cursor = ByteCursor.streaming(file);
  await cursor.read(NATIVE_MAGIC.length);
  const records = new RecordReader(cursor, file.files.codecs);
  const first = await records.next(z.looseObject({ version: z.int() }));
  if (first.version > VERSION) {
    const cause = `it has format version ${first.version}, from a newer release`;
    file.diagnostics.fatal(undefined, cause, 'Upgrade hclg');
  }
  const header = records.parse(first, headerSchema);
  const tableOf = (name: string | null) => (name === null ? undefined : new SymbolTable(name));
  const tables = { inputSymbols: tableOf(header.inputSymbols), outputSymbols: tableOf(header.outputSymbols) };
  const { numStates, numArcs } = header;
  const lengthOf = (column: string): number =>
    ({ finalWeight: numStates, firstArc: numStates + 1 })[column] ?? numArcs;
  const columns = COLUMNS.map((name) => new Column(lengthOf(name), file.size));

  for (;;) {
    const record = await records.next(recordSchema);
    if ('end' in record) break;
    if ('column' in record) columns[COLUMNS.indexOf(record.column)].append(record.bytes);
    else for (const [symbol, label] of record.symbols) tables[record.table]?.add(symbol, label);
  }
  if (!columns.every((column) => column.isComplete)) cursor.corrupt('its arcs do not match its header');
  const [finalWeight, firstArc, input, output, weight, next] = columns.map((column) => column.values);
  const fst = new PackedFst({
    semiring: header.semiring === 'log' ? LOG : TROPICAL,
    start: header.start,
    finalWeight: new Float32Array(finalWeight.buffer, 0, numStates),
    weight: new Float32Array(weight.buffer, 0, numArcs),
    firstArc,
    input,
    output,
    next,
  });
  const fault = findFault(fst);
  if (fault) cursor.corrupt(fault);
  return { fst, ...tables, provenance: header.provenance };
}

class RecordReader {
  private sum: Buffer = Buffer.alloc(0);

  constructor(
    private readonly cursor: ByteCursor,
    private readonly codecs: Codecs,
  ) {}

  async next<T>(schema: z.ZodType<T>): Promise<T> {
    const { cursor } = this;
    await cursor.need(4);
    const length = cursor.uint32();
    if (length > MAX_RECORD_BYTES) cursor.corrupt('a record has an impossible length');
    await cursor.need(length + CHECKSUM_BYTES);
    const body = cursor.take(length);
    this.sum = checksum(this.codecs, this.sum, body);
    if (!this.sum.equals(cursor.take(CHECKSUM_BYTES))) cursor.corrupt('a checksum is wrong');
    let record: unknown;
    try {
      record = unpack(body);
    } catch {
      cursor.corrupt('a record is not MessagePack');
    }
    return this.parse(record, schema);
  }

  parse<T>(record: unknown, schema: z.ZodType<T>): T {
    return schema.safeParse(record).data ?? this.cursor.corrupt('a record has the wrong fields');
  }
}

/** 32-bit values that arrive in pieces. The header's length is trusted only as far as the file's size goes. */
class Column {
  private words: Int32Array;
  private filled = 0;

  constructor(
    private readonly length: number,
    fileSize: number,
  ) {
    this.words = new Int32Array(Math.min(length, Math.ceil(fileSize / 4)));
  }

  get isComplete(): boolean {
    return this.filled === this.length;
  }

  get values(): Int32Array {
    return this.words.subarray(0, this.filled);
  }

  append(bytes: Uint8Array): void {
    const end = this.filled + bytes.length / 4;
    if (end > this.words.length) this.words = grown(this.words, end);
    new Uint8Array(this.words.buffer, 4 * this.filled, bytes.length).set(bytes);
    this.filled = end;
  }
}

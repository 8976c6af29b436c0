import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import { alwaysEnds, type Topology, type Transition } from '../acoustic-model.js';

/** PocketSphinx's default `tmatfloor`: the least probability of a transition that was ever seen. */
const FLOOR = 1e-4;
const BYTE_ORDER_MARK = 0x11223344;

/** Reads Sphinx's `transition_matrices`, whose counts become probabilities. */
export async function readTransitionMatrices(file: InputFile): Promise<Topology[]> {
  const cursor = new ByteCursor(await file.bytes(), file.diagnostics);
  const header = readSphinxHeader(cursor);
  const begin = cursor.position;
  const [numMatrices, numFrom, numTo, total] = Array.from({ length: 4 }, () => cursor.int32());
  if (numMatrices < 1 || numFrom < 1 || numTo !== numFrom + 1 || total !== numMatrices * numFrom * numTo) {
    cursor.corrupt('its dimensions disagree');
  }
  cursor.require(4 * total);
  const readRow = (): Transition[] => {
    const counts = Array.from({ length: numTo }, () => cursor.float32());
    if (!counts.every((count) => count >= 0 && count < Infinity))
      cursor.corrupt('a count is not a usable number');
    const seen = counts
      .map((probability, to) => ({ to, probability }))
      .filter(({ probability }) => probability > 0);
    return normalized(
      normalized(seen).map(({ to, probability }) => ({ to, probability: Math.max(probability, FLOOR) })),
    );
  };
  const matrices = Array.from({ length: numMatrices }, () => Array.from({ length: numFrom }, readRow));
  if (header.has('chksum0')) verifyChecksum(cursor, begin);
  for (const [index, matrix] of matrices.entries()) {
    if (!alwaysEnds(matrix))
      file.diagnostics.error(undefined, `matrix ${index} has a state with no way to the end`);
  }
  return matrices;
}

function normalized(row: Transition[]): Transition[] {
  const total = row.reduce((sum, { probability }) => sum + probability, 0);
  return row.map(({ to, probability }) => ({ to, probability: probability / total }));
}

/** Each 32-bit word from `begin` to the cursor is added to the sum so far, rotated left by 20 bits. */
function verifyChecksum(cursor: ByteCursor, begin: number): void {
  const end = cursor.position;
  let sum = 0;
  for (cursor.position = begin; cursor.position < end; )
    sum = (((sum << 20) | (sum >>> 12)) + cursor.int32()) | 0;
  if (cursor.int32() !== sum) cursor.corrupt('its checksum is wrong');
}

/** Reads the text header of a Sphinx binary file and the mark after it, which sets the cursor's byte order. */
export function readSphinxHeader(cursor: ByteCursor): Map<string, string> {
  if (cursor.textUntil(0x0a) !== 's3') cursor.corrupt('it does not begin as Sphinx binary files do');
  const fields = new Map<string, string>();
  for (;;) {
    const [name, value = ''] = cursor
      .textUntil(0x0a)
      .trim()
      .split(/[ \t]+/);
    if (name === 'endhdr') break;
    fields.set(name, value);
  }
  const mark = cursor.skip(4);
  cursor.littleEndian = cursor.bytes.readInt32LE(mark) === BYTE_ORDER_MARK;
  if (!cursor.littleEndian && cursor.bytes.readInt32BE(mark) !== BYTE_ORDER_MARK) {
    cursor.corrupt('its byte-order mark is missing');
  }
  return fields;
}

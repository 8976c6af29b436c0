import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import { quote } from '../../support/text.js';
import type { Utterance } from './utterance.js';

export const NPY_MAGIC = '\x93NUMPY';

const READERS: Record<string, (cursor: ByteCursor) => number> = {
  2: (cursor) => fromHalf(cursor.uint16()),
  4: (cursor) => cursor.float32(),
  8: (cursor) => cursor.float64(),
};

/** Reads a NumPy array of floats, frames by pdfs. A leading dimension of 1, as a batch of one has, is dropped. */
export async function readNpy(file: InputFile, id: string): Promise<Utterance> {
  const cursor = new ByteCursor(await file.bytes(), file.diagnostics);
  const majorVersion = cursor.bytes[cursor.skip(NPY_MAGIC.length + 2) + NPY_MAGIC.length];
  const headerLength = majorVersion === 1 ? cursor.uint16() : cursor.int32();
  const header = cursor.bytes.toString('latin1', cursor.skip(headerLength), cursor.position);
  const field = (key: string, value: string): string =>
    new RegExp(`['"]${key}['"] *: *${value}`).exec(header)?.[1] ??
    cursor.corrupt(`its header has no plain ${key}`);
  const type = field('descr', `['"]([^'"]*)`);
  const isByColumn = field('fortran_order', '(True|False)') === 'True';
  const shape = (field('shape', '\\(([^)]*)\\)').match(/\d+/g) ?? []).map(Number);

  const [, byteOrder, size] = /^([<>=])f([248])$/.exec(type) ?? [];
  if (!size)
    file.diagnostics.fatal(undefined, `it holds values of type ${quote(type)}`, 'Save the scores as float32');
  const [numFrames, numPdfs] = shape.slice(-2);
  if (shape.length !== (shape[0] === 1 && shape.length === 3 ? 3 : 2) || numPdfs === 0) {
    const cause = `its shape is (${shape.join(', ')})`;
    file.diagnostics.fatal(undefined, cause, 'Save one recording, as frames by pdfs');
  }
  cursor.littleEndian = byteOrder !== '>';
  cursor.require(numFrames * numPdfs * Number(size));
  const logLikelihoods = new Float32Array(numFrames * numPdfs);
  const read = READERS[size];
  for (let i = 0; i < logLikelihoods.length; i++) {
    logLikelihoods[isByColumn ? (i % numFrames) * numPdfs + Math.floor(i / numFrames) : i] = read(cursor);
  }
  return { id, numFrames, numPdfs, logLikelihoods };
}

function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 1024;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : Number.NaN;
  return exponent === 0 ? sign * fraction * 2 ** -14 : sign * (1 + fraction) * 2 ** (exponent - 15);
}

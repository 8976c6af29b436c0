import type { Semiring } from '../../fst/semiring.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import type { ByteStream } from '../bytes.js';
import type { InputFile } from '../input-file.js';
import { ARC_TYPES } from './layout.js';

export function int32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeInt32LE(value);
  return bytes;
}

export function int64(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigInt64LE(BigInt(value));
  return bytes;
}

export function text(value: string): Buffer {
  return Buffer.concat([int32(Buffer.byteLength(value)), Buffer.from(value)]);
}

export function arcTypeOf(semiring: Semiring): string {
  const arcType = [...ARC_TYPES].find(([, known]) => known === semiring)?.[0];
  if (!arcType)
    throw new InputError({
      cause: `a file cannot hold the ${semiring.name} semiring`,
      remedy: 'Use tropical or log',
    });
  return arcType;
}

const MAX_TEXT_BYTES = 1 << 20;

export async function readArcType(file: InputFile, stream: ByteStream): Promise<Semiring> {
  const arcType = await readString(stream);
  return (
    ARC_TYPES.get(arcType) ??
    file.diagnostics.fatal(undefined, `arcs of type ${quote(arcType)} cannot be read`, 'Use standard or log')
  );
}

export async function readString(stream: ByteStream): Promise<string> {
  return (await readBytes(stream)).toString();
}

export async function readBytes(stream: ByteStream): Promise<Buffer> {
  await stream.need(4);
  const length = stream.int32();
  if (length > MAX_TEXT_BYTES) stream.corrupt('a name has an impossible length');
  await stream.need(length);
  return stream.take(length);
}

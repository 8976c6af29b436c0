import type { IntList } from '../support/arrays.js';
import { grouped } from '../support/text.js';
import type { Diagnostics } from './diagnostics.js';

/** Reads binary values from a buffer, and reports an early end as truncation. */
export class ByteCursor {
  position = 0;
  littleEndian = true;
  private readonly view: DataView;

  constructor(
    readonly bytes: Buffer,
    private readonly diagnostics: Diagnostics,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  /** Passes over `length` bytes and returns where they begin. */
  skip(length: number): number {
    this.require(length);
    this.position += length;
    return this.position - length;
  }

  /** Checks that `length` more bytes exist. A count from the file must pass this before it sizes anything. */
  require(length: number): void {
    if (length < 0) this.corrupt('a count is negative');
    if (length > this.remaining) {
      const cause = `the file is truncated or corrupt: it ends after ${grouped(this.bytes.length)} bytes`;
      this.diagnostics.fatal(undefined, cause, 'Copy or download it again');
    }
  }

  corrupt(cause: string): never {
    const place = `near byte ${grouped(this.position)}`;
    return this.diagnostics.fatal(
      undefined,
      `the file is corrupt ${place}: ${cause}`,
      'Copy or download it again',
    );
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.view.getUint16(this.skip(2), this.littleEndian);
  }

  int16(): number {
    return this.view.getInt16(this.skip(2), this.littleEndian);
  }

  int32(): number {
    return this.view.getInt32(this.skip(4), this.littleEndian);
  }

  /** Fills `list` anew. */
  int32s(count: number, list: IntList): void {
    const begin = this.skip(4 * count);
    list.resize(count);
    const { view, littleEndian } = this;
    const { values } = list;
    for (let i = 0; i < count; i++) values[i] = view.getInt32(begin + 4 * i, littleEndian);
  }

  float32(): number {
    return this.view.getFloat32(this.skip(4), this.littleEndian);
  }

  float64(): number {
    return this.view.getFloat64(this.skip(8), this.littleEndian);
  }

  /** The text up to a terminating byte, which is passed over too. */
  textUntil(terminator: number): string {
    const end = this.bytes.indexOf(terminator, this.position);
    const begin = this.skip((end < 0 ? this.bytes.length : end) + 1 - this.position);
    return this.bytes.toString('utf8', begin, end);
  }
}

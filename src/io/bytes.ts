import type { IntList } from '../support/arrays.js';
import { grouped } from '../support/text.js';
import type { Diagnostics } from './diagnostics.js';
import type { InputFile } from './input-file.js';

/** Reads little-endian values from a file too large to hold. `need` must precede the reads it covers. */
export class ByteStream {
  private bytes: Buffer = Buffer.alloc(0);
  protected view: DataView = new DataView(new ArrayBuffer(0));
  private position = 0;
  private passed = 0;
  private readonly chunks: AsyncIterator<Buffer>;

  constructor(private readonly file: InputFile) {
    this.chunks = file.chunks();
  }

  /** How many bytes can be read without waiting. */
  get available(): number {
    return this.bytes.length - this.position;
  }

  /** How many bytes have been read. */
  get offset(): number {
    return this.passed + this.position;
  }

  /** Makes `length` bytes available, or returns false if the file ends first. */
  async has(length: number): Promise<boolean> {
    if (this.available >= length) return true;
    const parts = [this.bytes.subarray(this.position)];
    let total = this.available;
    while (total < length) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      parts.push(value);
      total += value.length;
    }
    this.passed += this.position;
    this.position = 0;
    this.bytes = Buffer.concat(parts, total);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, total);
    return total >= length;
  }

  async need(length: number): Promise<void> {
    if (length < 0) this.corrupt('a count is negative');
    if (await this.has(length)) return;
    this.file.diagnostics.fatal(
      undefined,
      'the file is truncated or corrupt: it ends too soon',
      'Copy or write it again',
    );
  }

  corrupt(cause: string): never {
    return this.file.diagnostics.fatal(undefined, `the file is corrupt: ${cause}`, 'Copy or write it again');
  }

  int32(): number {
    return this.view.getInt32(this.advance(4), true);
  }

  uint32(): number {
    return this.view.getUint32(this.advance(4), true);
  }

  int64(): number {
    return this.uint32() + this.int32() * 2 ** 32;
  }

  float32(): number {
    return this.view.getFloat32(this.advance(4), true);
  }

  /** A view that stays valid. */
  take(length: number): Buffer {
    const begin = this.advance(length);
    return this.bytes.subarray(begin, begin + length);
  }

  advance(length: number): number {
    this.position += length;
    return this.position - length;
  }
}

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

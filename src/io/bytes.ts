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

import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Spool } from '../../threads/team.js';
import { explainWriteFailure } from '../disk/write-file.js';

/** Data is gathered in a buffer of this size. Work that never fills it, as a small graph's does not, makes no file. */
const BUFFER_BYTES = 1 << 21;

/**
 * A spool in a scratch file of `folder`. The file loses its name as soon as it is open, so nothing is left behind
 * however the process ends. A ticket is a position in it.
 */
export class FileSpool implements Spool {
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private numBuffered = 0;
  private numWritten = 0;
  private file: number | undefined;

  constructor(private readonly folder: string = tmpdir()) {}

  put(data: ArrayBufferView): number {
    const ticket = this.numWritten + this.numBuffered;
    if (this.numBuffered + data.byteLength > BUFFER_BYTES) {
      this.write(this.buffer.subarray(0, this.numBuffered));
      this.numBuffered = 0;
    }
    if (data.byteLength > BUFFER_BYTES) {
      this.write(bytesOf(data));
    } else {
      this.buffer.set(bytesOf(data), this.numBuffered);
      this.numBuffered += data.byteLength;
    }
    return ticket;
  }

  take(ticket: number, into: ArrayBufferView): void {
    const bytes = bytesOf(into);
    const inBuffer = ticket - this.numWritten;
    if (inBuffer >= 0) {
      bytes.set(this.buffer.subarray(inBuffer, inBuffer + bytes.length));
      return;
    }
    for (let done = 0; done < bytes.length; ) {
      const count = readSync(this.file as number, bytes, done, bytes.length - done, ticket + done);
      if (count === 0) throw new Error('a scratch file has been cut short');
      done += count;
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private write(bytes: Uint8Array): void {
    try {
      if (this.file === undefined) {
        const path = join(this.folder, `.hclg-scratch-${randomUUID()}`);
        this.file = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      for (let done = 0; done < bytes.length; )
        done += writeSync(this.file, bytes, done, bytes.length - done, this.numWritten + done);
      this.numWritten += bytes.length;
    } catch (error) {
      throw explainWriteFailure(error, this.folder);
    }
  }
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { isZipped, placeAt, zippedChunks } from '../pipeline/disk/disk.js';
import { InputError, LimitError } from '../support/errors.js';
import { formatBytes } from '../support/text.js';
import { Diagnostics } from './diagnostics.js';
import { obstacleAt, zipForFile } from './obstacles.js';
import { identifyWrongFormat } from './wrong-formats.js';

/** A judgement, which trades the number of system calls against the buffer's size. */
const CHUNK_BYTES = 1 << 20;
/** What a pipe holds on Linux. */
const PIPE_BYTES = 1 << 16;
const HEAD_BYTES = 512;
/** Formats that are parsed from one buffer. Grammars in ARPA form and FSTs are streamed and have no limit. */
const MAX_WHOLE_FILE_BYTES = 2 ** 31 - 1;

const OPEN_FAILURES: Record<string, [cause: string, remedy?: string]> = {
  ENOENT: ['no such file', 'Check the path; those in a recipe are relative to the recipe'],
  ENOTDIR: ['no such file: part of the path is a file, not a folder'],
  EISDIR: ['this is a folder, where a file is needed'],
  EACCES: ['permission to read it is denied'],
};

/** A file that is read once from start to end: unzipped if it is gzipped, and hashed on the way. */
export class InputFile {
  /** The first few hundred bytes of the content at least, for telling formats apart. */
  head: Buffer = Buffer.alloc(0);
  /** The size on disk or out of its zip, or 0 for a pipe. */
  size = 0;
  private readonly hash = createHash('sha256');
  private rest!: AsyncIterator<Buffer>;
  /** The buffers that the file was read into, and those of them that may be filled again. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();
  private readonly spares: Buffer[] = [];

  private constructor(
    readonly path: string,
    /** The code page of a text file that is not in Unicode. */
    public encoding: string | undefined,
    readonly diagnostics: Diagnostics = new Diagnostics(path),
  ) {}

  static async open(path: string, encoding?: string, stream?: AsyncIterable<Buffer>): Promise<InputFile> {
    const file = new InputFile(path, encoding);
    file.rest = file.content(stream);
    file.head = await takeHead(file.rest);
    const wrongFormat = identifyWrongFormat(file.head);
    if (wrongFormat) {
      await file.close();
      file.diagnostics.fatal(undefined, wrongFormat.cause, wrongFormat.remedy);
    }
    return file;
  }

  /** The same file again, for a reader that had to see all of its `text` first. */
  reopenedOn(text: string): InputFile {
    const file = new InputFile(this.path, undefined, this.diagnostics);
    file.head = Buffer.from(text);
    file.rest = this.rest;
    return file;
  }

  startsWith(magic: string): boolean {
    return this.head.toString('latin1', 0, magic.length) === magic;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    yield this.head;
    yield* remainder(this.rest);
  }

  /** Takes back a chunk that the reader has done with. Fresh memory costs more than reading into it does. */
  recycle(chunk: Buffer): void {
    if (chunk !== this.head && this.buffers.delete(chunk.buffer)) this.spares.push(Buffer.from(chunk.buffer));
  }

  async bytes(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.chunks()) {
      length += chunk.length;
      if (length > MAX_WHOLE_FILE_BYTES) {
        const cause = `a file of this kind may hold at most ${formatBytes(MAX_WHOLE_FILE_BYTES)}`;
        throw new LimitError({ file: this.path, cause });
      }
      chunks.push(chunk);
    }
    return Buffer.concat(chunks, length);
  }

  /** Reads whatever is left, and returns the SHA-256 of the bytes on disk. */
  async digest(): Promise<string> {
    while (!(await this.rest.next()).done);
    return this.hash.digest('hex');
  }

  async close(): Promise<void> {
    await this.rest.return?.();
  }

  private async *content(stream: AsyncIterable<Buffer> | undefined): AsyncGenerator<Buffer> {
    const stored = this.stored(stream);
    try {
      const head = await takeHead(stored);
      const all = (async function* () {
        yield head;
        yield* remainder(stored);
      })();
      if (head[0] !== 0x1f || head[1] !== 0x8b) return yield* all;
      // The buffer lets zlib's thread run ahead of the parser.
      const options = { chunkSize: CHUNK_BYTES, highWaterMark: 4 * CHUNK_BYTES };
      yield* pipeline(all, createGunzip(options), () => {});
    } catch (error) {
      this.explain(error as NodeJS.ErrnoException);
    } finally {
      await stored.return(undefined);
    }
  }

  private async *stored(stream: AsyncIterable<Buffer> | undefined): AsyncGenerator<Buffer> {
    for await (const chunk of stream ?? this.inZip() ?? this.onDisk()) {
      this.hash.update(chunk);
      yield chunk;
    }
  }

  private inZip(): AsyncGenerator<Buffer> | undefined {
    const problem = zipForFile(this.path);
    if (problem) throw new InputError(problem);
    const chunks = zippedChunks(this.path);
    if (chunks) this.size = placeAt(this.path)?.bytes ?? 0;
    return chunks && this.inLargeChunks(chunks);
  }

  /** Readers expect chunks of the size that a disk gives, and a zip's come in a few kilobytes. */
  private async *inLargeChunks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const parts: Buffer[] = [];
    let length = 0;
    for await (const chunk of chunks) {
      parts.push(chunk);
      length += chunk.length;
      if (length < CHUNK_BYTES) continue;
      length = 0;
      yield Buffer.concat(parts.splice(0));
    }
    yield Buffer.concat(parts);
  }

  private async *onDisk(): AsyncGenerator<Buffer> {
    const handle = await open(this.path);
    try {
      const status = await handle.stat();
      this.size = status.size;
      for (let total = 0; ; ) {
        // What is read after the expected end, or from a pipe, is nothing or little.
        const length = Math.min(Math.max(this.size - total, PIPE_BYTES), CHUNK_BYTES);
        const buffer = this.spares.pop() ?? Buffer.allocUnsafeSlow(length);
        // While all cores are busy, handing a read to libuv takes longer than doing it. Only a pipe may block for long.
        const bytesRead = status.isFile()
          ? readSync(handle.fd, buffer)
          : (await handle.read(buffer, 0, buffer.length)).bytesRead;
        if (bytesRead === CHUNK_BYTES) await nextTurn();
        if (bytesRead === 0) return;
        total += bytesRead;
        this.buffers.add(buffer.buffer);
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await handle.close();
    }
  }

  private explain(error: NodeJS.ErrnoException): never {
    const { code = '' } = error;
    if (code.startsWith('Z_')) {
      const cause = code === 'Z_BUF_ERROR' ? 'the gzip data is truncated' : 'the gzip data is corrupt';
      this.diagnostics.fatal(undefined, cause, 'Copy or download the file again');
    }
    if (error.syscall === undefined) throw error;
    const obstacle = ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(code) && obstacleAt(this.path);
    if (obstacle) throw new InputError(obstacle);
    if (isZipped(this.path)) this.diagnostics.fatal(undefined, 'the zip has no such file', 'Check the path');
    this.diagnostics.fatal(undefined, ...(OPEN_FAILURES[code] ?? [`it cannot be read (${code})`]));
  }
}

async function takeHead(chunks: AsyncIterator<Buffer>): Promise<Buffer> {
  let head: Buffer = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = head.length === 0 ? value : Buffer.concat([head, value]);
  }
  return head;
}

/** Unlike `yield*` on the iterator itself, this leaves it open when the consumer stops early. */
async function* remainder(chunks: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
}

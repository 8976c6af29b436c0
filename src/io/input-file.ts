import { LimitError } from '../support/errors.js';
import { formatBytes } from '../support/text.js';
import { Diagnostics } from './diagnostics.js';
import type { Codecs, Files } from './files.js';
import { identifyWrongFormat } from './wrong-formats.js';

const HEAD_BYTES = 512;
/** The limit for formats that are parsed from one buffer. ARPA models and FSTs are streamed and have none. */
const MAX_WHOLE_FILE_BYTES = 2 ** 31 - 1;

/** A file that is read once from start to end: unzipped if it is gzipped, and hashed on the way. */
export class InputFile {
  /** The first few hundred bytes of the content at least, for telling formats apart. */
  head: Buffer = Buffer.alloc(0);
  /** The size on disk or out of its zip, or 0 for a pipe. */
  size = 0;
  private readonly hash: ReturnType<Codecs['sha256']>;
  private rest!: AsyncIterator<Buffer>;
  /** Whether the file is not gzipped, so that its chunks are the buffers that `files` read into. */
  private isPlain = false;
  /** Recycled chunks, which `files` fills again. */
  private readonly spares: Buffer[] = [];

  private constructor(
    /** Where it came from, and where the files that it names are. */
    readonly files: Files,
    readonly path: string,
    /** The code page of a text file that is not in Unicode. */
    public encoding: string | undefined,
    readonly diagnostics: Diagnostics = new Diagnostics(path),
  ) {
    this.hash = files.codecs.sha256();
  }

  /** With a `stream`, such as standard input, `path` is only a name for messages. */
  static async open(
    files: Files,
    path: string,
    encoding?: string,
    stream?: AsyncIterable<Buffer>,
  ): Promise<InputFile> {
    const file = new InputFile(files, path, encoding);
    const place = stream ? undefined : files.placeAt(path);
    if (place?.kind === 'file') file.size = place.bytes;
    file.rest = file.content(stream ?? files.read(path, () => file.spares.pop()));
    file.head = await takeHead(file.rest);
    const wrongFormat = identifyWrongFormat(file.head);
    if (wrongFormat) {
      await file.close();
      file.diagnostics.fatal(undefined, wrongFormat.cause, wrongFormat.remedy);
    }
    return file;
  }

  /** A second view of this file, whose content is `text`, for a reader that had to see all of it first. */
  reopenedOn(text: string): InputFile {
    const file = new InputFile(this.files, this.path, undefined, this.diagnostics);
    file.head = Buffer.from(text);
    file.rest = this.rest;
    return file;
  }

  startsWith(magic: string): boolean {
    return this.head.toString('latin1', 0, magic.length) === magic;
  }

  chunks(): AsyncGenerator<Buffer> {
    return rejoined(this.head, this.rest);
  }

  /** Takes back a chunk that the reader has finished with, since allocating a buffer costs more than filling it. */
  recycle(chunk: Buffer): void {
    if (chunk !== this.head && this.isPlain) this.spares.push(chunk);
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
    return this.hash.digest().toString('hex');
  }

  async close(): Promise<void> {
    await this.rest.return?.();
  }

  private async *content(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const stored = this.hashed(source);
    try {
      const head = await takeHead(stored);
      const all = rejoined(head, stored);
      this.isPlain = head[0] !== 0x1f || head[1] !== 0x8b;
      yield* this.isPlain ? all : this.files.codecs.gunzip(all);
    } catch (error) {
      const { code = '' } = error as { code?: string };
      if (!code.startsWith('Z_')) throw error;
      const cause = code === 'Z_BUF_ERROR' ? 'the gzip data is truncated' : 'the gzip data is corrupt';
      this.diagnostics.fatal(undefined, cause, 'Copy or download the file again');
    } finally {
      await stored.return(undefined);
    }
  }

  private async *hashed(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of source) {
      this.hash.update(chunk);
      yield chunk;
    }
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

/** `head` and then the rest of `chunks`. Unlike `yield*`, this leaves them open when the consumer stops early. */
async function* rejoined(head: Buffer, chunks: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield head;
  for (let step = await chunks.next(); !step.done; step = await chunks.next()) yield step.value;
}

// The files of the machine that hclg runs on.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, mkdirSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import type { Files, OutputFile, ReadableFile } from '../../io/files.js';
import { InputError } from '../../support/errors.js';
import { fingerprintOf } from '../publish/contents.js';
import { Originals } from '../publish/originals.js';
import { realPathOf } from '../publish/paths.js';
import { danglingLink, obstacleAt, zipForFile } from './obstacles.js';
import { isZipped, namesIn, placeAt, zippedChunks } from './places.js';
import { explainWriteFailure, withOpenFile, writeChunks } from './write-file.js';

/** Larger chunks take fewer system calls, and more memory for each file that is open. */
const CHUNK_BYTES = 1 << 20;
/** What a pipe holds on Linux. */
const PIPE_BYTES = 1 << 16;

const OPEN_FAILURES: Record<string, [cause: string, remedy?: string]> = {
  ENOENT: ['no such file', 'Check the path; those in a recipe are relative to the recipe'],
  ENOTDIR: ['no such file: part of the path is a file, not a folder'],
  EISDIR: ['this is a folder, where a file is needed'],
  EACCES: ['permission to read it is denied'],
};

/** The disk, and the zips on it. */
export const DISK: Files = {
  placeAt,
  namesIn,
  read,
  openToRead,
  fingerprintOf,
  write(file, content) {
    try {
      writeFileSync(withFolder(file), content);
    } catch (error) {
      throw explainWriteFailure(error, file.shownAs);
    }
  },
  async writeChunks(file, chunks) {
    try {
      return await writeChunks(withFolder(file), chunks);
    } catch (error) {
      throw explainWriteFailure(error, file.shownAs);
    }
  },
  fillIn: withOpenFile,
  danglingLink,
  obstacleAt,
  originalsOf: (model) => new Originals(model),
  realPathOf,
  codecs: {
    sha256: () => createHash('sha256'),
    // The buffer lets zlib's thread run ahead of the parser.
    gunzip: (chunks) =>
      pipeline(
        chunks,
        createGunzip({ chunkSize: CHUNK_BYTES, highWaterMark: 4 * CHUNK_BYTES } as object),
        () => {},
      ),
    isUtf8,
  },
};

function withFolder({ path }: OutputFile): string {
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

async function* read(path: string, spare?: () => Buffer | undefined): AsyncGenerator<Buffer> {
  const problem = zipForFile(path);
  if (problem) throw new InputError(problem);
  try {
    const zipped = zippedChunks(path);
    yield* zipped ? inLargeChunks(zipped, spare) : plainChunks(path, spare);
  } catch (error) {
    const { code = '', syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    const obstacle = ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(code) && obstacleAt(path);
    const [cause, remedy] = isZipped(path)
      ? ['the zip has no such file', 'Check the path']
      : (OPEN_FAILURES[code] ?? [`it cannot be read (${code})`]);
    throw new InputError(obstacle || { file: path, cause, remedy });
  }
}

/** Readers expect chunks of the size that a disk gives, and a zip's come in a few kilobytes. */
async function* inLargeChunks(
  chunks: AsyncIterable<Buffer>,
  spare?: () => Buffer | undefined,
): AsyncGenerator<Buffer> {
  const pieces: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    pieces.push(chunk);
    length += chunk.length;
    if (length < CHUNK_BYTES) continue;
    length = 0;
    // A chunk that is given back is of no use here, and would otherwise be kept until the file ends.
    spare?.();
    yield Buffer.concat(pieces.splice(0));
  }
  yield Buffer.concat(pieces);
}

/** The buffers that files were read into. No other may be filled again, since its owner may still be using it. */
const ownBuffers = new WeakSet<ArrayBufferLike>();

async function* plainChunks(path: string, spare?: () => Buffer | undefined): AsyncGenerator<Buffer> {
  const handle = await open(path);
  try {
    const status = await handle.stat();
    for (let total = 0; ; ) {
      // What is read after the expected end, or from a pipe, is nothing or little.
      const length = Math.min(Math.max(status.size - total, PIPE_BYTES), CHUNK_BYTES);
      const used = spare?.()?.buffer;
      const buffer = used && ownBuffers.delete(used) ? Buffer.from(used) : Buffer.allocUnsafeSlow(length);
      // While all cores are busy, handing a read to libuv takes longer than doing it. Only a pipe may block for long.
      const bytesRead = status.isFile()
        ? readSync(handle.fd, buffer)
        : (await handle.read(buffer, 0, buffer.length)).bytesRead;
      if (bytesRead === CHUNK_BYTES) await nextTurn();
      if (bytesRead === 0) return;
      total += bytesRead;
      ownBuffers.add(buffer.buffer);
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

/** Any trouble is left for `read` to meet, and to put into words. */
function openToRead(path: string): ReadableFile | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
    const descriptor = openSync(path, 'r');
    return {
      size: fstatSync(descriptor).size,
      readAt(position, into) {
        for (let done = 0, count = 0; done < into.byteLength; done += count) {
          count = readSync(descriptor, into as Uint8Array, done, into.byteLength - done, position + done);
          if (count === 0) return false;
        }
        return true;
      },
      close: () => closeSync(descriptor),
    };
  } catch {
    return undefined;
  }
}

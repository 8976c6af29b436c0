import { closeSync, fsyncSync, openSync, writeSync } from 'node:fs';
import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Chunks, OutputFile, WritableFile } from '../../io/files.js';
import { type HclgError, InputError, LimitError } from '../../support/errors.js';

/** Writes chunks to a new file, and returns how many bytes they were. Each is written while the next is being made. */
export async function writeChunks(path: string, chunks: Chunks): Promise<number> {
  const handle = await open(path, 'w');
  const write = async (chunk: Uint8Array): Promise<void> => {
    for (let done = 0; done < chunk.length; ) done += (await handle.write(chunk, done)).bytesWritten;
  };
  let writing: Promise<void> = Promise.resolve();
  let size = 0;
  try {
    for await (const chunk of chunks) {
      await writing;
      writing = write(chunk);
      // A failure is thrown by the next await, and must not count as unhandled while a chunk is awaited.
      writing.catch(() => {});
      size += chunk.length;
    }
    await writing;
  } finally {
    await writing.catch(() => {});
    await handle.close();
  }
  return size;
}

/** See `Files.fillIn`. */
export function withOpenFile<T>({ path, shownAs }: OutputFile, write: (file: WritableFile) => T): T {
  try {
    const file = openSync(path, 'r+');
    try {
      return write({
        writeAt(position, bytes) {
          for (let done = 0; done < bytes.length; )
            done += writeSync(file, bytes, done, bytes.length - done, position + done);
        },
      });
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw explainWriteFailure(error, shownAs);
  }
}

/** Writes a file so that what was there before survives any failure. */
export async function replaceFile(path: string, chunks: Iterable<Uint8Array>): Promise<void> {
  const target = await realpath(path).catch(() => path);
  // A device or a pipe has to be written as it is.
  const isSpecial = await stat(target).then(
    (found) => !found.isFile(),
    () => false,
  );
  const draft = isSpecial ? path : `${target}.${process.pid}.part`;
  try {
    await writeChunks(draft, chunks);
    if (isSpecial) return;
    await syncFile(draft);
    await rename(draft, target);
    syncFolder(dirname(target));
  } catch (error) {
    if (!isSpecial) await rm(draft, { force: true }).catch(() => {});
    throw explainWriteFailure(error, path);
  }
}

export async function makeFolder(path: string): Promise<void> {
  try {
    await mkdir(path, { recursive: true });
  } catch (error) {
    throw explainWriteFailure(error, path);
  }
}

const OUT_OF_ROOM: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is larger than the system allows',
};

const REFUSED: Record<string, string> = {
  EACCES: 'permission to write here is denied',
  EPERM: 'permission to write here is denied',
  EROFS: 'the file system is read-only',
  EEXIST: 'this is a file, where a folder is needed',
  ENOTDIR: 'part of the path is a file, not a folder',
  EISDIR: 'this is a folder, where a file is needed',
  ENOENT: 'the folder does not exist',
};

/** Puts a system's failure to write `path` into the user's terms. Other errors pass through. */
export function explainWriteFailure(error: unknown, path: string): HclgError | unknown {
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (syscall === undefined) return error;
  if (code in OUT_OF_ROOM) {
    const remedy = 'Make room or write elsewhere; what was there before is untouched';
    return new LimitError({ file: path, cause: OUT_OF_ROOM[code], remedy });
  }
  return new InputError({
    file: path,
    cause: REFUSED[code] ?? `it cannot be written (${code})`,
    remedy: 'Write elsewhere',
  });
}

// A rename can reach the disk before the data that it names. Without these, a power cut could leave an empty file in
// the place of a good one.

/** What a system answers if it cannot sync such a thing at all, as Windows cannot a folder. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EISDIR', 'EPERM', 'EACCES', 'EBADF'];

/** Waits until a file's content is on the disk. It is opened for writing, which Windows demands. */
export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file
    .sync()
    .catch(unlessUnsupported)
    .finally(() => file.close());
}

/** Waits until the names in a folder are on the disk. */
export function syncFolder(path: string): void {
  try {
    const folder = openSync(path, 'r');
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  } catch (error) {
    unlessUnsupported(error);
  }
}

function unlessUnsupported(error: unknown): void {
  if (!CANNOT_SYNC.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
}

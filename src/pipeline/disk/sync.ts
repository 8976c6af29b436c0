import { closeSync, fsyncSync, openSync } from 'node:fs';
import { open } from 'node:fs/promises';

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

import { join } from 'node:path';
import { exists, placeAt } from '../pipeline/disk/disk.js';
import { InputError } from '../support/errors.js';
import { danglingLink, obstacleAt } from './obstacles.js';

/** A zip is a folder too. */
export function isFolder(path: string): boolean {
  return placeAt(path)?.kind === 'folder';
}

/** `what` finishes the sentence "… must be". */
export function requireFolder(path: string, what: string): void {
  if (isFolder(path)) return;
  const cause = exists(path) ? 'this is a file, not a folder' : 'no such folder';
  throw new InputError(obstacleAt(path) ?? { file: path, cause, remedy: `The path must name ${what}` });
}

/** The first of `names` that `folder` holds, as it is or gzipped. */
export function findIn(folder: string, ...names: string[]): string | undefined {
  return placesIn(folder, names).find(exists);
}

/** Where `findIn` looks, in its order. */
export function placesIn(folder: string, names: string[]): string[] {
  return names.flatMap((name) => [join(folder, name), join(folder, `${name}.gz`)]);
}

export function requireIn(folder: string, names: string[], remedy: string): string {
  const path = findIn(folder, ...names);
  if (path !== undefined) return path;
  const link = placesIn(folder, names).map(danglingLink).find(Boolean);
  throw new InputError(link ?? { file: folder, cause: `the folder has no ${names[0]}`, remedy });
}

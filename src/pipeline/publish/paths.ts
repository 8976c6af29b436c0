import { existsSync, lstatSync, realpathSync, rmdirSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { isInside } from '../../io/files.js';

/** The first of the folders in `name` that is a symbolic link, and so may lead out of `folder`. */
export function linkAbove(folder: string, name: string): string | undefined {
  const steps = name.split(/[\\/]/);
  for (let depth = 1; depth < steps.length; depth++) {
    const above = steps.slice(0, depth).join('/');
    if (lstatSync(join(folder, above), { throwIfNoEntry: false })?.isSymbolicLink()) return above;
  }
  return undefined;
}

/** Whether a name leads out of `folder` neither by its own steps nor through a link. */
export function staysWithin(folder: string, name: string): boolean {
  return isInside(name) && linkAbove(folder, name) === undefined;
}

/** From `deepest` up to, but not including, `limit`. */
export function removeEmptyFolders(deepest: string, limit: string): void {
  try {
    for (let path = deepest; path !== limit; path = dirname(path)) rmdirSync(path);
  } catch {
    // It holds something, so it stays.
  }
}

/** How a folder's report names its recipe, so that the two can move together and be reached through links. */
export function recipePathFrom(folder: string | undefined, recipe: string | undefined): string | undefined {
  if (!recipe || !folder) return undefined;
  // A recipe that is itself a link keeps its place, since its own paths start there.
  const real = join(realPathOf(dirname(recipe)), basename(recipe));
  return relative(realPathOf(folder), real).replaceAll(sep, '/');
}

/** The recipe that a report names. The first release counted from the folder's path as it was typed. */
export function recipeOf(folder: string, named: string): string {
  const real = resolve(realPathOf(folder), named);
  return existsSync(real) ? real : resolve(folder, named);
}

/** A folder's path without links, or as it is given if there is no such folder. */
export function realPathOf(folder: string): string {
  return existsSync(folder) ? realpathSync(folder) : folder;
}

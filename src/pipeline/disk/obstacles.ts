// Why a path does not lead to what is wanted, where "no such file" would send the user the wrong way.
import { readlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { identifyWrongFormat } from '../../io/wrong-formats.js';
import type { Problem } from '../../support/errors.js';
import { someOf } from '../../support/text.js';
import { firstBytes, isZipped, namesIn, placeAt } from './places.js';

/** Enough of a gzip to inflate a tar's first header. */
const SNIFFED_BYTES = 4096;

/** The link that points at nothing, if `path` is one or leads through one. */
export function danglingLink(path: string): Problem | undefined {
  for (let link = path; !placeAt(link) && link !== dirname(link); link = dirname(link)) {
    const target = targetOf(link);
    if (target !== undefined)
      return {
        file: link,
        cause: `this is a dangling link: it points to ${target}, which does not exist`,
        remedy: 'Put that back, or copy the folder again with its links followed (cp -rL)',
      };
  }
  return undefined;
}

/** What keeps `path` from being read as a folder, or reached at all: a dangling link, or an archive that is no zip. */
export function obstacleAt(path: string): Problem | undefined {
  let file = path;
  while (!placeAt(file) && file !== dirname(file)) file = dirname(file);
  if (placeAt(file)?.kind !== 'file') return danglingLink(path);
  const stored = firstBytes(file, SNIFFED_BYTES);
  const inflated = inflate(stored);
  if (inflated?.toString('latin1', 257, 262) === 'ustar')
    return { file, cause: 'this is a tar.gz archive', remedy: 'Unpack it first; a zip is read directly' };
  const wrongFormat = identifyWrongFormat(inflated ?? stored);
  return wrongFormat && { file, ...wrongFormat };
}

/** What to say if `path`, where a file is needed, is a zip or a folder in one. */
export function zipForFile(path: string): Problem | undefined {
  if (placeAt(path)?.kind !== 'folder' || !isZipped(path)) return undefined;
  const filesIn = (folder: string): string[] =>
    namesIn(folder)
      .map((name) => join(folder, name))
      .flatMap((inner) => (placeAt(inner)?.kind === 'folder' ? filesIn(inner) : [inner]));
  const files = filesIn(path);
  return {
    file: path,
    cause: `this is ${/\.zip$/i.test(path) ? 'a zip archive' : 'a folder'}, where a file is needed`,
    remedy: files.length > 0 ? `Name a file in it: ${someOf(files, 3)}` : undefined,
  };
}

function targetOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}

function inflate(beginning: Buffer): Buffer | undefined {
  try {
    return gunzipSync(beginning, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return undefined;
  }
}

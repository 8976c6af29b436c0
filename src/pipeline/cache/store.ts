import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { VERSION } from '../../support/version.js';
import { placeAt, zippedChunks } from '../disk/places.js';

/** Where finished builds are kept, and how much room they may take. */
export interface CacheOptions {
  folder: string;
  /** The entries that were used longest ago go when the cache passes this. By default 4 GB. */
  maxBytes?: number;
}

const DEFAULT_MAX_BYTES = 4e9;
const MANIFEST = 'manifest.json';
const ENTRY = /^hclg-[0-9a-f]{32}-[0-9a-f]{32}$/;
const UNFINISHED = 'hclg-unfinished-';
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;

const digestOf = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of zippedChunks(path) ?? createReadStream(path, { highWaterMark: 1 << 20 }))
    hash.update(chunk);
  return hash.digest('hex');
}

/** A pipe can be read only once, so it is left for the build. */
export async function hashIfStored(path: string): Promise<string | undefined> {
  try {
    return placeAt(path)?.kind === 'file' ? await hashFile(path) : undefined;
  } catch {
    return undefined;
  }
}

export interface Entry<Note> {
  folder: string;
  note: Note;
  /** The SHA-256 of each file, for `requireIntact`. */
  files: Record<string, string>;
  bytes: number;
}

/**
 * A bounded folder of entries, each a note and some files. An entry appears by one rename and never changes, so
 * builds need no lock. A cache only saves time: whatever goes wrong in it counts as a miss.
 */
export class CacheStore {
  constructor(private readonly options: CacheOptions) {}

  /** The entries stored under `key` by this very code. */
  async find<Note>(key: unknown): Promise<Entry<Note>[]> {
    const prefix = await prefixOf(key);
    const names = (await this.names()).filter((name) => name.startsWith(prefix));
    return (await Promise.all(names.map((name) => this.open<Note>(name)))).filter(
      (entry) => entry !== undefined,
    );
  }

  /** Gives an entry to `read`, which throws if it is damaged. Such an entry is dropped. */
  async use<T>({ folder }: Entry<unknown>, read: () => Promise<T>): Promise<T | undefined> {
    try {
      const value = await read();
      await utimes(folder, new Date(), new Date()).catch(() => {});
      return value;
    } catch {
      await remove(folder);
      return undefined;
    }
  }

  /** Each of `files` is a function that makes it at a given path. `variant` tells apart the entries of one key. */
  async add(
    key: unknown,
    variant: unknown,
    note: unknown,
    files: Record<string, (path: string) => Promise<void>>,
  ): Promise<void> {
    const { folder, maxBytes = DEFAULT_MAX_BYTES } = this.options;
    let draft: string | undefined;
    try {
      await mkdir(folder, { recursive: true });
      draft = await mkdtemp(join(folder, UNFINISHED));
      const content = { note, files: {} as Record<string, string>, bytes: JSON.stringify(note).length };
      for (const [name, make] of Object.entries(files)) {
        const path = join(draft, 'files', name);
        await mkdir(dirname(path), { recursive: true });
        await make(path);
        content.bytes += (await stat(path)).size;
        if (content.bytes > maxBytes) return;
        content.files[name] = await hashFile(path);
      }
      await writeFile(join(draft, MANIFEST), JSON.stringify({ content, digest: digestOf(content) }));
      await rename(draft, join(folder, `${await prefixOf(key)}${digestOf(variant)}`));
    } catch {
      // Another build stored the same first, or there is no room.
    } finally {
      if (draft) await remove(draft);
      await this.shrinkTo(maxBytes);
    }
  }

  private async shrinkTo(maxBytes: number): Promise<void> {
    const ageOf = (path: string): Promise<number> =>
      stat(path).then(
        ({ mtimeMs }) => Date.now() - mtimeMs,
        () => 0,
      );
    const entries: { folder: string; bytes: number; age: number }[] = [];
    for (const name of await this.names()) {
      const path = join(this.options.folder, name);
      if (name.startsWith(UNFINISHED) && (await ageOf(path)) > ABANDONED_AFTER_MS) await remove(path);
      const entry = await this.open(name);
      if (entry) entries.push({ ...entry, age: await ageOf(path) });
    }
    let total = 0;
    for (const { folder, bytes } of entries.sort((a, b) => a.age - b.age)) {
      total += bytes;
      if (total > maxBytes) await remove(folder);
    }
  }

  private names(): Promise<string[]> {
    return readdir(this.options.folder).catch(() => []);
  }

  private async open<Note>(name: string): Promise<Entry<Note> | undefined> {
    if (!ENTRY.test(name)) return undefined;
    const folder = join(this.options.folder, name);
    const manifest = await readFile(join(folder, MANIFEST), 'utf8')
      .then(JSON.parse)
      .catch(() => undefined);
    if (manifest?.content && manifest.digest === digestOf(manifest.content))
      return { ...manifest.content, folder };
    await remove(folder);
    return undefined;
  }
}

export function pathIn({ folder }: Entry<unknown>, name: string): string {
  return join(folder, 'files', name);
}

/** Throws unless an entry's file, or a copy of it at `path`, is as it was stored. */
export async function requireIntact(
  entry: Entry<unknown>,
  name: string,
  path = pathIn(entry, name),
): Promise<void> {
  if ((await hashFile(path)) !== entry.files[name]) throw new Error('damaged');
}

/** This module, and the bundles that hold all the code of a build. A program that bundles hclg is all of them. */
function codeFiles(): string[] {
  if (!import.meta.url?.startsWith('file:')) return [process.argv[1]];
  // This module lies two folders down as it was compiled, and beside the bundles as part of one.
  const bin = import.meta.url.endsWith('/cache/store.js') ? '../../bin' : '.';
  const files = [import.meta.url, `${bin}/job-thread.js`, `${bin}/pool-thread.js`];
  return files.map((file) => fileURLToPath(new URL(file, import.meta.url)));
}

let codeHashes: Promise<unknown> | undefined;

/** The code's content is part of each key, since a build from git changes under one version number. */
export async function digestWithCode(key: unknown): Promise<string> {
  codeHashes ??= Promise.all(codeFiles().map(hashIfStored));
  return digestOf([VERSION, await codeHashes, key]);
}

async function prefixOf(key: unknown): Promise<string> {
  return `hclg-${await digestWithCode(key)}-`;
}

function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true }).catch(() => {});
}

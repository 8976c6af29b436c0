import { readFile, writeFile } from 'node:fs/promises';
import type { FileRead } from '../../io/inputs.js';
import { placeAt } from '../disk/disk.js';
import { type CacheOptions, CacheStore, hashIfStored, pathIn, requireIntact } from './store.js';

/** A smaller file is parsed in less time than msgpackr takes to load. */
const CACHE_FROM_BYTES = 200_000;
const FILE = 'value.msgpack';

/** Keeps what `read` makes of a file's content, for a reader that is slow and whose result is plain data. */
export function cachedReading<Request extends { role: string; path: string; cache?: CacheOptions }, T>(
  read: (request: Request) => Promise<FileRead<T>>,
): typeof read {
  return async (request) => {
    const { role, path, cache } = request;
    const bytes = placeAt(path)?.bytes ?? 0;
    const sha256 = cache && bytes >= CACHE_FROM_BYTES && (await hashIfStored(path));
    if (!cache || !sha256) return read(request);
    const store = new CacheStore(cache);
    const packer = new (await import('msgpackr')).Packr({ moreTypes: true });
    for (const entry of await store.find([role, sha256])) {
      const value = await store.use(entry, async (): Promise<T> => {
        await requireIntact(entry, FILE);
        return packer.unpack(await readFile(pathIn(entry, FILE)));
      });
      if (value) return { value, records: [{ role, path, sha256, bytes }], warnings: [] };
    }
    const result = await read(request);
    if (result.warnings.length === 0)
      await store.add([role, result.records[0].sha256], '', '', {
        [FILE]: (to) => writeFile(to, packer.pack(result.value)),
      });
    return result;
  };
}

// Keeps what is slow to make from files that seldom change: a parsed Kaldi tree, and a trained guesser.
import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { type Entry, type G2pModel, trainModel } from '../../g2p/index.js';
import { beginReading, type ReadRequest, type ReadTask } from '../../io/read-tasks.js';
import type { GuessContext } from '../../lexicon/index.js';
import { DISK } from '../disk/disk.js';
import { type CacheOptions, CacheStore, hashIfStored, pathIn, requireIntact } from './store.js';

/** A smaller file is parsed in less time than msgpackr takes to load. */
const CACHE_FROM_BYTES = 200_000;
const VALUE_FILE = 'value.msgpack';
const GUESSER_FILE = 'model.g2p';

/** What lets a build's readers use the cache. */
export function readingThrough(
  cache: CacheOptions | undefined,
): Pick<GuessContext, 'beginCachedReading' | 'trainGuesser'> {
  return {
    beginCachedReading: (task, request, context) =>
      beginReading(cachedTask(task), { ...request, cache }, context),
    trainGuesser: (entries) => cachedModel(entries, cache),
  };
}

/** The task, made to keep its result by the file's content. That result must be plain data. */
export function cachedTask<T, Request extends ReadRequest>(
  task: ReadTask<T, Request>,
): ReadTask<T, Request & { cache?: CacheOptions }> {
  const run: ReadTask<T, Request & { cache?: CacheOptions }>['run'] = async (request) => {
    const { role, path, cache } = request;
    const bytes = DISK.placeAt(path)?.bytes ?? 0;
    const sha256 = cache && bytes >= CACHE_FROM_BYTES && (await hashIfStored(path));
    if (!cache || !sha256) return task.run(request);
    const store = new CacheStore(cache);
    const packer = new (await import('msgpackr')).Packr({ moreTypes: true });
    for (const entry of await store.find([role, sha256])) {
      const value = await store.use(entry, async (): Promise<T> => {
        await requireIntact(entry, VALUE_FILE);
        return packer.unpack(await readFile(pathIn(entry, VALUE_FILE)));
      });
      if (value) return { value, records: [{ role, path, sha256, bytes }], warnings: [] };
    }
    const result = await task.run(request);
    if (result.warnings.length === 0)
      await store.add([role, result.records[0].sha256], '', '', {
        [VALUE_FILE]: (to) => writeFile(to, packer.pack(result.value)),
      });
    return result;
  };
  return { name: task.name, run };
}

/** The trial builds of a size budget ask for one model again and again, perhaps with no cache. */
let last: { digest: string; model: G2pModel } | undefined;

/** As `trainModel`. The key is the entries themselves, since they may come from several files or from a graph. */
export async function cachedModel(entries: Entry[], cache: CacheOptions | undefined): Promise<G2pModel> {
  const digest = createHash('sha256').update(JSON.stringify(entries)).digest('hex');
  if (!cache) {
    if (last?.digest !== digest) last = { digest, model: trainModel(entries) };
    return last.model;
  }
  const { decodeModel, encodeModel } = await import('../../g2p/model-file.js');
  const store = new CacheStore(cache);
  const key = ['g2p', digest];
  for (const entry of await store.find(key)) {
    const read = async (): Promise<G2pModel> =>
      decodeModel(await readFile(pathIn(entry, GUESSER_FILE)), GUESSER_FILE, DISK.codecs);
    const model = await store.use(entry, read);
    if (model) return model;
  }
  const model = trainModel(entries);
  await store.add(key, '', '', {
    [GUESSER_FILE]: (path) => writeFile(path, encodeModel(model, DISK.codecs)),
  });
  return model;
}

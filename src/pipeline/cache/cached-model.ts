import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import type { G2pModel } from '../../g2p/model.js';
import { decodeModel, encodeModel } from '../../g2p/model-file.js';
import { type Entry, trainModel } from '../../g2p/train.js';
import { type CacheOptions, CacheStore, pathIn } from './store.js';

const FILE = 'model.g2p';

/** The trial builds of a size budget ask for one model again and again, perhaps with no cache. */
let last: { digest: string; model: G2pModel } | undefined;

/** As `trainModel`. The key is the entries themselves, since they may come from several files or from a graph. */
export async function cachedModel(entries: Entry[], cache: CacheOptions | undefined): Promise<G2pModel> {
  const digest = createHash('sha256').update(JSON.stringify(entries)).digest('hex');
  if (!cache) {
    if (last?.digest !== digest) last = { digest, model: trainModel(entries) };
    return last.model;
  }
  const store = new CacheStore(cache);
  const key = ['g2p', digest];
  for (const entry of await store.find(key)) {
    const model = await store.use(entry, async () => decodeModel(await readFile(pathIn(entry, FILE)), FILE));
    if (model) return model;
  }
  const model = trainModel(entries);
  await store.add(key, '', '', { [FILE]: (path) => writeFile(path, encodeModel(model)) });
  return model;
}

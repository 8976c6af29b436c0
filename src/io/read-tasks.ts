import { readTree } from '../acoustic/kaldi/read-tree.js';
import type { GrammarOptions } from '../grammar/formats/all.js';
import { cachedReading } from '../pipeline/cache/readings.js';
import type { CacheOptions } from '../pipeline/cache/store.js';
import { placeAt } from '../pipeline/disk/disk.js';
import type { Task, WorkerPool } from '../pipeline/threads/pool.js';
import type { InputFile } from './input-file.js';
import { type FileRead, Inputs } from './inputs.js';

/** What the readers of one build share. */
export interface ReadContext {
  inputs: Inputs;
  pool: WorkerPool;
  cache?: CacheOptions;
  /** For a part of a graph, the `words.txt` of another part, which its own must extend. */
  wordsBefore?: string;
}

export interface ReadRequest extends GrammarOptions {
  role: string;
  path: string;
  encoding?: string;
  cache?: CacheOptions;
}

export function reading<T>(
  reader: (file: InputFile, request: ReadRequest) => Promise<T>,
): (request: ReadRequest) => Promise<FileRead<T>> {
  return async (request) => {
    const { role, path, encoding } = request;
    const inputs = new Inputs();
    const value = await inputs.read(role, path, (file) => reader(file, request), encoding);
    return { value, records: inputs.records, warnings: inputs.warnings };
  };
}

export const READ_TREE = { name: 'read tree', run: cachedReading(reading(readTree)) };

/**
 * A smaller file is read in less time than a thread takes to start.
 * No measurement fixes the figure. Lower wastes a worker's start, and higher reads more files one after another.
 */
export const WORKER_FROM_BYTES = 500_000;

/** Starts reading a file, on a worker if it is large. The function returned waits for its value. */
export function beginReading<T>(
  task: Task<ReadRequest, FileRead<T>>,
  request: ReadRequest,
  { inputs, pool, cache }: ReadContext,
): () => Promise<T> {
  const finish = pool.send(task, { ...request, cache }, sizeOf(request.path) >= WORKER_FROM_BYTES);
  return async () => inputs.adopt(await finish());
}

export function sizeOf(path: string): number {
  return placeAt(path)?.bytes ?? 0;
}

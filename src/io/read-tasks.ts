// Reads a large file on a worker, while the calling thread reads the next.
import type { Pool, Task } from '../threads/team.js';
import type { Files } from './files.js';
import type { InputFile } from './input-file.js';
import { type FileRead, Inputs } from './inputs.js';

/** What the readers of one build share. */
export interface ReadContext {
  inputs: Inputs;
  pool: Pool;
  /** Stands in for `beginReading` in a build with a cache, for a file that is slow to parse and seldom changes. */
  beginCachedReading?: typeof beginReading;
}

export interface ReadRequest {
  role: string;
  path: string;
  encoding?: string;
}

export type ReadTask<T, Request extends ReadRequest = ReadRequest> = Task<Request, FileRead<T>>;

/** Makes a reader into a task. Each thread makes its own, from the files that it has. */
export function readTask<T, Request extends ReadRequest>(
  name: string,
  reader: (file: InputFile, request: Request) => Promise<T>,
): (files: Files) => ReadTask<T, Request> {
  return (files) => ({
    name,
    async run(request) {
      const { role, path, encoding } = request;
      const inputs = new Inputs(files);
      const value = await inputs.read(role, path, (file) => reader(file, request), encoding);
      return { value, records: inputs.records, warnings: inputs.warnings };
    },
  });
}

/** A smaller file is read in less time than a thread takes to start. A higher limit reads more files one after another. */
export const WORKER_FROM_BYTES = 500_000;

/** Starts reading a file, on a worker if it is large. The function returned waits for its value. */
export function beginReading<T, Request extends ReadRequest>(
  task: ReadTask<T, Request>,
  request: Request,
  { inputs, pool }: ReadContext,
): () => Promise<T> {
  const isLarge = (inputs.files.placeAt(request.path)?.bytes ?? 0) >= WORKER_FROM_BYTES;
  const finish = pool.send(task, request, isLarge);
  return async () => inputs.adopt(await finish());
}

import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';

export const inProject = (...path) => join(fileURLToPath(new URL('../..', import.meta.url)), ...path);

/** A new folder holding the given files. An object that is not bytes is written as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(process.env.HCLG_TEST_SCRATCH, 'f'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export const fileWith = (content, name = 'file') => join(folderWith({ [name]: content }), name);

/** Runs a reader on `content`, and returns its result and its warnings. */
export async function read(reader, content, encoding) {
  const inputs = new Inputs(DISK);
  const value = await inputs.read('test', fileWith(content), reader, encoding);
  return { value, warnings: inputs.warnings };
}

/** The error that a promise fails with. */
export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('expected a failure')),
    (error) => error,
  );

/** The bytes of an encoder, whose chunks are only valid for a while. */
export const bytesOf = (chunks) => Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk)));

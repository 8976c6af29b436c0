import type * as z from 'zod';
import type { InputFile } from './input-file.js';
import { readJsonTree } from './json-tree.js';
import { findNodeAtLocation, getNodeValue } from './jsonc.js';
import { type KeyProblem, validate } from './schema-problems.js';

/** Reads a JSON object, with or without comments and trailing commas, and checks it as `validate` does. */
export async function readJson<T>(
  file: InputFile,
  schema: z.ZodType<T>,
  crossCheck?: (value: T) => KeyProblem[],
): Promise<T> {
  const { tree, lineAt } = await readJsonTree(file, '{');
  return validate(getNodeValue(tree), schema, crossCheck, (path) => {
    const node = findNodeAtLocation(tree, path) ?? findNodeAtLocation(tree, path.slice(0, -1));
    return { file: file.path, line: node && lineAt(node.offset) };
  });
}

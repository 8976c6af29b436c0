import * as z from 'zod';
import { InputError, type Problem } from '../support/errors.js';
import { nearest, printable, quote } from '../support/text.js';
import type { InputFile } from './input-file.js';
import { readJsonTree } from './json-tree.js';
import { findNodeAtLocation, getNodeValue } from './jsonc.js';

type KeyPath = (string | number)[];

export interface KeyProblem extends Problem {
  path: KeyPath;
  /** For an unknown key, the known key of which it is probably a misspelling. */
  meant?: KeyPath;
}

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

/** Checks a value against a schema, and then by `crossCheck`. The error lists every problem, each by its key. */
export function validate<T>(
  value: unknown,
  schema: z.ZodType<T>,
  crossCheck: (value: T) => KeyProblem[] = () => [],
  locate: (path: KeyPath) => Partial<Problem> = () => ({}),
): T {
  const { data, error } = schema.safeParse(value, { reportInput: true });
  const problems = error ? error.issues.flatMap((issue) => explain(issue, schema)) : crossCheck(data);
  if (!error && problems.length === 0) return data;
  const mistyped = new Set(problems.map(({ meant }) => meant?.join()));
  const distinct = problems.filter(
    ({ path, cause }) => !(cause.endsWith('is missing') && mistyped.has(path.join())),
  );
  throw new InputError(
    ...distinct.slice(0, 20).map(({ path, cause, remedy }) => ({ ...locate(path), cause, remedy })),
  );
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType): KeyProblem[] {
  const path = issue.path as KeyPath;
  const name = (keys: KeyPath): string => (keys.length > 0 ? quote(keys.join('.')) : 'the top level');
  if (issue.code === 'unrecognized_keys') {
    const known = keysAt(schema, path);
    return issue.keys.map((key) => {
      const meant = nearest(key, known);
      const remedy = meant ? `Did you mean ${quote(meant)}?` : `The keys here are ${known.join(', ')}`;
      const at = [...path, key];
      const cause = `${name(at)} is not a known key`;
      return { path: at, cause, remedy, meant: meant === undefined ? undefined : [...path, meant] };
    });
  }
  if (issue.code === 'invalid_union') {
    // The branch that got furthest is the one that the writer had in mind.
    const deeper = issue.errors
      .flat()
      .filter((inner) => inner.path.length > 0 || inner.code === 'unrecognized_keys');
    if (deeper.length > 0)
      return deeper.flatMap((inner) => explain({ ...inner, path: [...path, ...inner.path] }, schema));
  }
  if (issue.input === undefined || issue.message === 'missing')
    return [{ path, cause: `${name(path)} is missing` }];
  if (issue.code === 'invalid_value') {
    const values = issue.values.map(String);
    const meant = nearest(String(issue.input), values);
    const remedy = meant ? `Did you mean ${quote(meant)}?` : `Use one of ${values.join(', ')}`;
    return [{ path, cause: `${name(path)} cannot be ${printable(JSON.stringify(issue.input))}`, remedy }];
  }
  const complaint = issue.message
    .replace(/^Invalid input: /, '')
    .replace(/^./, (first) => first.toLowerCase());
  const isQuoted = /^expected (number|int|boolean), received string/.test(complaint);
  const remedy = isQuoted ? 'Write it without quotes' : undefined;
  return [{ path, cause: `${name(path)}: ${complaint}`, remedy }];
}

function keysAt(schema: z.core.$ZodType, path: KeyPath): string[] {
  if (schema instanceof z.ZodObject) {
    return path.length === 0 ? Object.keys(schema.shape) : keysAt(schema.shape[path[0]], path.slice(1));
  }
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  return schema && 'unwrap' in schema ? keysAt((schema as z.ZodOptional).unwrap(), path) : [];
}

import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import * as z from 'zod';
import { InputError, type Problem } from '../support/errors.js';
import { nearest } from '../support/suggest.js';
import { printable, quote } from '../support/text.js';
import type { InputFile } from './input/input-file.js';
import { readText } from './input/lines.js';

const MAX_DEPTH = 100;

/** Reads JSON, with or without comments and trailing commas, and checks it against `schema`. */
export async function readJson<T>(file: InputFile, schema: z.ZodType<T>): Promise<T> {
  const text = await readText(file);
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  if (text.trim() === '') file.findings.fatal(undefined, 'the file is empty');
  if (nestingDepth(text) > MAX_DEPTH)
    file.findings.fatal(undefined, 'this is nested too deeply to be one of our files');
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true }) as Node;
  for (const { error, offset, length } of errors.slice(0, 1)) {
    const complaint = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const found = text.slice(offset, offset + length);
    const remedy = found.includes('\\') ? 'Write paths with / or \\\\' : undefined;
    file.findings.fatal(
      lineAt(offset),
      `this is not valid JSON: ${complaint}${found ? ` at ${quote(found)}` : ''}`,
      remedy,
    );
  }
  return validate(getNodeValue(tree), schema, (path) => {
    const node = findNodeAtLocation(tree, path) ?? findNodeAtLocation(tree, path.slice(0, -1));
    return { file: file.path, line: node && lineAt(node.offset) };
  });
}

/** An upper bound, which keeps the recursive parser within the stack. */
function nestingDepth(text: string): number {
  let depth = 0;
  let deepest = 0;
  for (const [bracket] of text.replace(/"(?:[^"\\\n]|\\.)*"/g, '').matchAll(/[[{}\]]/g)) {
    depth = Math.max(depth + ('[{'.includes(bracket) ? 1 : -1), 0);
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

type KeyPath = (string | number)[];

/** Checks a value against a schema. The error lists every problem, each by its key. */
export function validate<T>(
  value: unknown,
  schema: z.ZodType<T>,
  locate: (path: KeyPath) => Partial<Problem> = () => ({}),
): T {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) => explain(issue, schema));
  throw new InputError(
    ...problems.slice(0, 20).map(({ path, ...problem }) => ({ ...locate(path), ...problem })),
  );
}

function explain(issue: z.core.$ZodIssue, schema: z.ZodType): (Problem & { path: KeyPath })[] {
  const path = issue.path as KeyPath;
  const name = (keys: KeyPath): string => (keys.length > 0 ? quote(keys.join('.')) : 'the top level');
  if (issue.code === 'unrecognized_keys') {
    const known = keysAt(schema, path);
    return issue.keys.map((key) => {
      const meant = nearest(key, known);
      const remedy = meant ? `Did you mean ${quote(meant)}?` : `The keys here are ${known.join(', ')}`;
      return { path: [...path, key], cause: `${name([...path, key])} is not a known key`, remedy };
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
  return [{ path, cause: `${name(path)}: ${complaint}` }];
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

import { quote } from '../support/text.js';
import type { InputFile } from './input-file.js';
import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from './jsonc.js';
import { readText } from './lines.js';

/** Far deeper than any recipe, and well within the parser's call stack. */
const MAX_DEPTH = 100;

/** Parses JSON that should begin with `bracket`, and keeps the place of each value. */
export async function readJsonTree(
  file: InputFile,
  bracket: '{' | '[',
): Promise<{ tree: Node; text: string; lineAt: (offset: number) => number }> {
  const { diagnostics } = file;
  const text = await readText(file);
  const lineAt = (offset: number): number => text.slice(0, offset).split('\n').length;
  if (text.trim() === '') diagnostics.fatal(undefined, 'the file is empty');
  if (nestingDepth(text) > MAX_DEPTH)
    diagnostics.fatal(undefined, 'this is nested too deeply to be one of our files');
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true }) as Node;
  if (errors.length > 0) {
    const [{ error, offset, length }] = errors;
    const complaint = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const found = text.slice(offset, offset + length).replace(/^"(.*)"$/s, '$1');
    const cause = `this is not valid JSON: ${complaint}${found ? ` at ${quote(found)}` : ''}`;
    diagnostics.fatal(lineAt(offset), cause, remedyFor(found, text, bracket));
  }
  for (const { value, offset } of repeatedKeys(tree))
    diagnostics.error(lineAt(offset), `the key ${quote(value)} is given twice`, 'Remove one');
  diagnostics.throwIfBroken();
  return { tree, text, lineAt };
}

function remedyFor(found: string, text: string, bracket: string): string | undefined {
  if (![bracket, '/'].includes(text.trimStart()[0]))
    return `Check that this is the right file: it must begin with ${bracket}`;
  if (/^['‘’“”„]/.test(found)) return 'Use plain double quotes';
  return found.includes('\\') ? 'Write paths with /' : undefined;
}

/** The keys that an object gives two different values. Repeating a key with the same value loses nothing. */
function repeatedKeys({ type, children = [] }: Node): Node[] {
  const values = new Map<string, string>();
  const repeated: Node[] = [];
  for (const property of type === 'object' ? children : []) {
    const [key, node] = property.children as Node[];
    const value = JSON.stringify(getNodeValue(node));
    if ((values.get(key.value) ?? value) !== value) repeated.push(key);
    values.set(key.value, value);
  }
  return [...repeated, ...children.flatMap(repeatedKeys)];
}

/** An upper bound on how deeply the text nests, found without recursion. */
function nestingDepth(text: string): number {
  let depth = 0;
  let deepest = 0;
  for (const [bracket] of text.replace(/"(?:[^"\\\n]|\\.)*"/g, '').matchAll(/[[{}\]]/g)) {
    depth = Math.max(depth + ('[{'.includes(bracket) ? 1 : -1), 0);
    deepest = Math.max(deepest, depth);
  }
  return deepest;
}

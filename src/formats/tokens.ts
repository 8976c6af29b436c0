import { quote } from '../support/text.js';
import type { InputFile } from './input/input-file.js';
import { forEachLine } from './input/lines.js';
import { isReserved } from './reserved-words.js';
import { MAX_PHONE_LABEL } from './symbols.js';

/** sherpa-onnx writes the space token as a line with only its id. A dictionary can name it so. */
const SPACE_TOKEN = '<space>';
/** sherpa-onnx takes the first of these that it finds for the blank, and its streaming recognizer needs one. */
const SHERPA_BLANKS = ['<blk>', '<eps>', '<blank>'];

type Token = [id: number, name: string];

/** Reads a CTC model's `tokens.txt` or `units.txt`, and gives each token's name by its id. Ids may have gaps. */
export async function readTokens(file: InputFile): Promise<Map<number, string>> {
  const { diagnostics } = file;
  const tokens = new Map<number, string>();
  const names = new Set<string>();
  await forEachLine(file, (line) => {
    const id = line.numFields <= 2 ? line.index(line.numFields - 1) : -1;
    const name = line.numFields === 1 ? SPACE_TOKEN : line.text(0);
    if (id < 0 || id >= MAX_PHONE_LABEL) {
      if (!line.looksLikeComment())
        diagnostics.error(
          line.number,
          `expected a token and an id below ${MAX_PHONE_LABEL}, not ${quote(line.toString())}`,
        );
    } else if (tokens.has(id)) {
      diagnostics.error(line.number, `${quote(name)} has the same id as ${quote(tokens.get(id) as string)}`);
    } else if (names.has(name)) {
      diagnostics.error(line.number, `${quote(name)} is listed with two ids`);
    } else if (name === '<eps>' || !isReserved(name)) {
      // icefall lists its disambiguation symbols too, which the model does not score.
      tokens.set(id, name);
      names.add(name);
    }
  });
  diagnostics.throwIfBroken();
  if (tokens.size === 0) diagnostics.fatal(undefined, 'the file has no tokens');
  return tokens;
}

export function tokenLines(tokens: Token[]): string[] {
  return tokens.map(([id, name]) => `${name} ${id}`);
}

/** Renames the space, and the blank if sherpa-onnx would miss it. A token that had the blank's new name trades with it. */
export function namedForSherpa(tokens: Token[], blankId: number): Token[] {
  const blank = new Map(tokens).get(blankId) as string;
  const found = SHERPA_BLANKS.find((wanted) => tokens.some(([, name]) => name === wanted));
  const renamed = new Map([[SPACE_TOKEN, ' ']]);
  if (found !== blank) renamed.set(blank, SHERPA_BLANKS[0]).set(SHERPA_BLANKS[0], blank);
  return tokens.map(([id, name]) => [id, renamed.get(name) ?? name]);
}

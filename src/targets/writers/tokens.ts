/** sherpa-onnx writes the space token as a line with only its id. A dictionary can name it so. */
export const SPACE_TOKEN = '<space>';
/** sherpa-onnx takes the first of these that it finds for the blank, and its streaming recognizer needs one. */
const SHERPA_BLANKS = ['<blk>', '<eps>', '<blank>'];

type Token = [id: number, name: string];

/** The lines of a `tokens.txt`. */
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

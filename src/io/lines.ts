import { LimitError } from '../support/errors.js';
import { formatBytes, quote } from '../support/text.js';
import type { Diagnostics } from './diagnostics.js';
import type { InputFile } from './input-file.js';
import { Line, NEWLINE } from './line.js';

export const MAX_LINE_BYTES = 1_000_000;
const MAX_TEXT_LENGTH = 100_000_000;
const RETURN = 0x0d;
const DOS_END_OF_FILE = 0x1a;

const BYTE_ORDER_MARKS: [mark: string, encoding: string][] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

/**
 * Visits each line of a text file that is not blank, whatever its encoding, and returns the number of lines. `visit` is
 * synchronous, so asynchronous work goes in `betweenBlocks`.
 */
export async function forEachLine(
  file: InputFile,
  visit: (line: Line) => void,
  betweenBlocks?: () => Promise<void>,
): Promise<number> {
  const line = new Line();
  for await (const block of blocksOfLines(file, () => line.number + 1)) {
    visitLines(file, block, line, visit);
    await betweenBlocks?.();
  }
  return line.number;
}

/** Moves `line` through one of `blocksOfLines`, and visits the lines that are not blank. */
export function visitLines(file: InputFile, block: Buffer, line: Line, visit: (line: Line) => void): void {
  line.bytes = block;
  for (let at = 0; at < block.length; ) {
    const next = line.scan(at);
    if (next - at > MAX_LINE_BYTES) throw lineTooLong(file, line.number);
    if (line.numFields > 0) visit(line);
    at = next;
  }
}

/** The whole of a small text file, however it was encoded, with a newline after each line. */
export async function readText(file: InputFile): Promise<string> {
  let text = '';
  for await (const block of blocksOfLines(file, () => text.split('\n').length, MAX_TEXT_LENGTH)) {
    text += block.toString();
    if (text.length > MAX_TEXT_LENGTH) {
      const cause = `a file of this kind may hold at most ${formatBytes(MAX_TEXT_LENGTH)}`;
      throw new LimitError({ file: file.path, cause });
    }
  }
  return text.replace(/^\uFEFF/, '');
}

/**
 * A text file as blocks of valid UTF-8 that each end with a newline. For error messages, `nextLine` gives the number of
 * the next block's first line, once the consumer has dealt with all earlier blocks.
 */
export async function* blocksOfLines(
  file: InputFile,
  nextLine: () => number | Promise<number>,
  maxLineBytes: number = MAX_LINE_BYTES,
): AsyncGenerator<Buffer> {
  const checked = async (block: Buffer): Promise<Buffer> =>
    file.files.codecs.isUtf8(block) && !block.includes(0) ? block : rejectText(file, block, await nextLine());
  let partial: Buffer = Buffer.alloc(0);
  let endsLinesWithReturn: boolean | undefined;
  for await (const chunk of utf8Chunks(file)) {
    endsLinesWithReturn ??= hasClassicMacLineEnds(chunk);
    if (endsLinesWithReturn)
      for (let i = 0; i < chunk.length; i++) if (chunk[i] === RETURN) chunk[i] = NEWLINE;
    const firstEnd = chunk.indexOf(NEWLINE) + 1;
    const lastEnd = chunk.lastIndexOf(NEWLINE) + 1;
    if (firstEnd > 0) {
      yield checked(Buffer.concat([partial, chunk.subarray(0, firstEnd)]));
      yield checked(chunk.subarray(firstEnd, lastEnd));
      partial = chunk.subarray(lastEnd);
    } else {
      partial = Buffer.concat([partial, chunk]);
    }
    if (partial.length > MAX_LINE_BYTES && partial.includes(0)) await checked(partial);
    if (partial.length > maxLineBytes) throw lineTooLong(file, await nextLine(), maxLineBytes);
  }
  if (partial.at(-1) === DOS_END_OF_FILE) partial = partial.subarray(0, -1);
  if (partial.length > 0) yield checked(Buffer.concat([partial, Buffer.of(NEWLINE)]));
}

/** Whether lines end in a lone carriage return, going by the first. Undefined until a whole line end is seen. */
function hasClassicMacLineEnds(chunk: Buffer): boolean | undefined {
  const firstLine = chunk.toString('latin1', 0, chunk.indexOf(NEWLINE) + 1 || chunk.length);
  const lineEnd = /\n|\r[^\r]/.exec(firstLine);
  return lineEnd === null ? undefined : !lineEnd[0].endsWith('\n');
}

function rejectText(file: InputFile, block: Buffer, firstLine: number): never {
  const lines = block.toString('latin1').split('\n');
  const binary = lines.findIndex((text) => text.includes('\0'));
  if (binary >= 0) {
    file.diagnostics.fatal(firstLine + binary, 'this is binary data, where text is needed', 'Check the file');
  }
  const bad = lines.findIndex((text) => !file.files.codecs.isUtf8(Buffer.from(text, 'latin1')));
  return file.diagnostics.fatal(
    firstLine + bad,
    `${quote(Buffer.from(lines[bad].trimEnd(), 'latin1').toString())} is not UTF-8, so the file is probably in a legacy code page`,
    'Save it as UTF-8, or in a recipe name the code page beside its path, as in "encoding": "windows-1252"',
  );
}

function lineTooLong(file: InputFile, line: number, limit = MAX_LINE_BYTES): LimitError {
  const cause = `the line is longer than the limit of ${formatBytes(limit)}`;
  const remedy = 'Check that this is the right file and that it has kept its line breaks';
  return new LimitError({ file: file.path, line, cause, remedy });
}

/** The content of a text file as UTF-8. A byte order mark or evident UTF-16 outranks the encoding it was given. */
export async function* utf8Chunks(file: InputFile): AsyncGenerator<Buffer> {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => file.startsWith(mark))?.[1];
  const encoding = marked ?? unmarkedUtf16(file.head) ?? file.encoding ?? 'utf-8';
  if (/^utf-?8$/i.test(encoding)) return yield* file.chunks();

  const decoder = await decoderFor(encoding, file.diagnostics);
  for await (const chunk of file.chunks()) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

export async function decoderFor(encoding: string, diagnostics: Diagnostics): Promise<Decoder> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    const cause = `${quote(encoding)} is not a known encoding`;
    diagnostics.fatal(undefined, cause, 'Try a name like "windows-1252"');
  }
  return iconv.getDecoder(encoding);
}

/** Our formats are full of ASCII digits and separators, which UTF-16 pads with zeros on one side. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const length = Math.min(head.length, 512);
  const zeros = [0, 0];
  for (let i = 0; i < length; i++) if (head[i] === 0) zeros[i % 2]++;
  const [even, odd] = zeros;
  if (odd > length / 8 && even < odd / 8) return 'utf-16le';
  if (even > length / 8 && odd < even / 8) return 'utf-16be';
  return undefined;
}

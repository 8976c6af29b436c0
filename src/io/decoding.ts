import { quote } from '../support/text.js';
import type { Diagnostics } from './diagnostics.js';
import type { InputFile } from './input-file.js';

const BYTE_ORDER_MARKS: [mark: string, encoding: string][] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

/** The content of a text file as UTF-8. What the file says of itself outranks the encoding it was given. */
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
  if (!iconv.encodingExists(encoding))
    diagnostics.fatal(
      undefined,
      `${quote(encoding)} is not a known encoding`,
      'Try a name like "windows-1252"',
    );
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

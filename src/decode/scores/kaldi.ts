import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import { forEachLine } from '../../io/lines.js';
import { grown } from '../../support/arrays.js';
import { quote } from '../../support/text.js';
import type { Utterance, UtteranceVisitor } from './utterance.js';

const CLOSING_BRACKET = 0x5d;

/** Reads a text Kaldi archive: each key, then a matrix in brackets with a line for each frame. */
export async function readTextArchive(
  file: InputFile,
  loneId: string,
  visit: UtteranceVisitor,
): Promise<void> {
  const { diagnostics } = file;
  const complete: Utterance[] = [];
  let open: Utterance | undefined;
  const visitComplete = async (): Promise<void> => {
    for (const utterance of complete.splice(0)) await visit(utterance);
  };
  const numLines = await forEachLine(
    file,
    (line) => {
      let first = 0;
      if (!open) {
        const opening = line.texts().slice(0, 2);
        const bracket = opening.findIndex((text) => text === '[' || text === '[]');
        // A key may begin as a comment does.
        if (line.looksLikeComment() && (bracket < 0 || /^[#;/]+$/.test(opening[0]))) return;
        first = bracket + 1;
        if (first === 0) {
          const cause = `${quote(line.toString())} does not begin a matrix of scores`;
          diagnostics.fatal(line.number, cause, 'Give a Kaldi archive, a .npy file or a Sphinx score dump');
        }
        open = {
          id: first === 1 ? loneId : line.text(0),
          numFrames: 0,
          numPdfs: 0,
          logLikelihoods: new Float32Array(0),
        };
      }
      const last = line.numFields - 1;
      const closes = line.bytes[line.end[last] - 1] === CLOSING_BRACKET;
      if (closes && --line.end[last] === line.begin[last]) line.numFields--;
      const width = line.numFields - first;
      if (width > 0) {
        open.numPdfs ||= width;
        if (width !== open.numPdfs)
          diagnostics.fatal(
            line.number,
            `the frame has ${width} scores, and those before it ${open.numPdfs}`,
          );
        const at = open.numFrames++ * width;
        if (at + width > open.logLikelihoods.length)
          open.logLikelihoods = grown(open.logLikelihoods, at + width);
        for (let i = 0; i < width; i++) {
          open.logLikelihoods[at + i] = line.value(first + i);
          if (Number.isNaN(open.logLikelihoods[at + i]))
            diagnostics.fatal(line.number, `the score ${quote(line.text(first + i))} is not a number`);
        }
      }
      if (!closes) return;
      complete.push({
        ...open,
        logLikelihoods: open.logLikelihoods.subarray(0, open.numFrames * open.numPdfs),
      });
      open = undefined;
    },
    visitComplete,
  );
  if (open)
    diagnostics.fatal(
      numLines,
      'the file is truncated: its last matrix has no closing bracket',
      'Copy or write it again',
    );
}

const SPACE = 0x20;
const MAX_TOKEN_BYTES = 4096;
const MAX_VALUES = 2 ** 27;

type Matrix = Omit<Utterance, 'id'>;

/** Reads a binary Kaldi archive of matrices, plain or compressed. A lone matrix with no key is given `loneId`. */
export async function readBinaryArchive(
  file: InputFile,
  loneId: string,
  visit: UtteranceVisitor,
): Promise<void> {
  const stream = ByteCursor.streaming(file);
  const hasKeys = !file.startsWith('\0B');
  while (await stream.has(1)) {
    const id = hasKeys ? await readKey(stream) : loneId;
    if (id === undefined) return;
    const type = await readToken(stream);
    if (type === '\0BFM' || type === '\0BDM')
      await visit({ id, ...(await readPlain(stream, type === '\0BFM' ? 4 : 8)) });
    else if (/^\0BCM[23]?$/.test(type)) await visit({ id, ...(await readCompressed(stream, type.slice(2))) });
    else
      file.diagnostics.fatal(
        undefined,
        `the entry ${quote(id)} is not a matrix`,
        'Give log-likelihoods, a row for each frame',
      );
  }
}

/**
 * Kaldi allows white space before a key and at the end of an archive. It also writes four zeros too many after an
 * empty compressed matrix.
 */
async function readKey(stream: ByteCursor): Promise<string | undefined> {
  while (await stream.has(1)) {
    const [byte] = stream.take(1);
    if (byte > SPACE) return readToken(stream, [byte]);
  }
  return undefined;
}

async function readToken(stream: ByteCursor, bytes: number[] = []): Promise<string> {
  while (bytes.at(-1) !== SPACE) {
    if (bytes.length > MAX_TOKEN_BYTES) stream.corrupt('a key does not end');
    await stream.need(1);
    bytes.push(stream.take(1)[0]);
  }
  return Buffer.from(bytes.slice(0, -1)).toString();
}

async function takeValues(
  stream: ByteCursor,
  numFrames: number,
  numPdfs: number,
  size: number,
): Promise<[Matrix, Buffer]> {
  const count = numFrames * numPdfs;
  if (numFrames < 0 || numPdfs < 0 || count > MAX_VALUES || (numPdfs === 0 && numFrames > 0))
    stream.corrupt('a matrix has an impossible size');
  await stream.need(count * size);
  return [{ numFrames, numPdfs, logLikelihoods: new Float32Array(count) }, stream.take(count * size)];
}

async function readPlain(stream: ByteCursor, size: number): Promise<Matrix> {
  await stream.need(10);
  const header = stream.take(10);
  const [matrix, bytes] = await takeValues(stream, header.readInt32LE(1), header.readInt32LE(6), size);
  const values = matrix.logLikelihoods;
  for (let i = 0; i < values.length; i++)
    values[i] = size === 4 ? bytes.readFloatLE(4 * i) : bytes.readDoubleLE(8 * i);
  return matrix;
}

/** The byte values at which a CM column reaches its least value, its two quartiles and its greatest. */
const KNOTS = [0, 64, 192, 255];

/** CM2 and CM3 spread 16 or 8 bits over one range. CM goes column by column, each with its own three slopes. */
async function readCompressed(stream: ByteCursor, type: string): Promise<Matrix> {
  await stream.need(16);
  const [least, range, numFrames, numPdfs] = [
    stream.float32(),
    stream.float32(),
    stream.int32(),
    stream.int32(),
  ];
  const fromWord = (bytes: Buffer, i: number): number => least + (range * bytes.readUInt16LE(2 * i)) / 0xffff;
  const [, knots] = await takeValues(stream, type === 'CM' && numPdfs > 0 ? KNOTS.length : 0, numPdfs, 2);
  const [matrix, bytes] = await takeValues(stream, numFrames, numPdfs, type === 'CM2' ? 2 : 1);
  const values = matrix.logLikelihoods;
  for (let i = 0; i < values.length; i++) {
    if (type !== 'CM') {
      values[i] = type === 'CM2' ? fromWord(bytes, i) : least + (range * bytes[i]) / 0xff;
      continue;
    }
    const pdf = Math.floor(i / numFrames);
    const piece = +(bytes[i] > KNOTS[1]) + +(bytes[i] > KNOTS[2]);
    const low = fromWord(knots, KNOTS.length * pdf + piece);
    const high = fromWord(knots, KNOTS.length * pdf + piece + 1);
    values[(i % numFrames) * numPdfs + pdf] =
      low + ((high - low) * (bytes[i] - KNOTS[piece])) / (KNOTS[piece + 1] - KNOTS[piece]);
  }
  return matrix;
}

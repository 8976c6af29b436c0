import { InputError } from '../../support/errors.js';
import { ByteCursor } from '../bytes.js';
import type { Files, ReadableFile } from '../files.js';
import { readFileWith } from '../inputs.js';
import { type Header, readHeader } from './header.js';
import { ARC_BYTES, CONST_STATE_BYTES, isOpenFst, paddingAfter } from './layout.js';

/** Where each field lies in a state's row and in an arc, and the size of each, in 32-bit words. */
export const FINAL_WEIGHT = 0;
export const FIRST_ARC = 1;
export const NUM_ARCS = 2;
export const ROW_WORDS = 5;
export const INPUT = 0;
export const OUTPUT = 1;
export const WEIGHT = 2;
export const NEXT = 3;
export const ARC_WORDS = 4;

/** The rows of some states and all their arcs, as the file has them. Each is seen as integers and as floats. */
export interface Block {
  rows: Int32Array;
  rowFloats: Float32Array;
  arcs: Int32Array;
  arcFloats: Float32Array;
}

/** An open `const` file. Its rows and arcs have one size each, so any range of states can be read alone. */
export class ConstFile {
  private readonly arcsAt: number;
  private rows = new Int32Array(0);
  private arcs = new Int32Array(0);

  private constructor(
    readonly path: string,
    private source: ReadableFile | undefined,
    readonly header: Header,
    private readonly rowsAt: number,
  ) {
    const rowsEnd = rowsAt + CONST_STATE_BYTES * header.numStates;
    this.arcsAt = rowsEnd + paddingAfter(rowsEnd, header.isAligned);
  }

  /** Returns `undefined` if the file allows no random access: another type of FST, a gzipped file or a pipe. */
  static async open(files: Files, path: string): Promise<ConstFile | undefined> {
    const source = files.openToRead(path);
    const magic = Buffer.alloc(4);
    const isFst = source?.readAt(0, magic) && isOpenFst(magic);
    source?.close();
    if (!isFst) return undefined;
    const [header, end] = await readFileWith(files, path, async (file): Promise<[Header, number]> => {
      const cursor = ByteCursor.streaming(file);
      return [await readHeader(file, cursor), cursor.offset];
    });
    if (header.bodyType !== 'const') return undefined;
    const rowsAt = end + paddingAfter(end, header.isAligned);
    const file = new ConstFile(path, files.openToRead(path), header, rowsAt);
    const isWhole = (file.source?.size ?? 0) >= file.arcsAt + ARC_BYTES * header.numArcs;
    if (isWhole && header.start < header.numStates) return file;
    file.close();
    return file.corrupt(isWhole ? `the start state ${header.start} does not exist` : 'it ends too soon');
  }

  /** The states `[begin, end)`. The next call overwrites them. Their arcs' fields are not checked. */
  read(begin: number, end: number): Block {
    const rowWords = ROW_WORDS * (end - begin);
    if (this.rows.length < rowWords) this.rows = new Int32Array(rowWords);
    const rows = this.fill(this.rows.subarray(0, rowWords), this.rowsAt + CONST_STATE_BYTES * begin);
    const firstArc = rows[FIRST_ARC];
    let endArc = firstArc;
    for (let at = 0; at < rowWords; at += ROW_WORDS) {
      const isInPlace = rows[at + FIRST_ARC] === endArc && endArc >= 0 && rows[at + NUM_ARCS] >= 0;
      endArc += rows[at + NUM_ARCS];
      if (!isInPlace || endArc > this.header.numArcs)
        this.corrupt(`the arcs of state ${begin + at / ROW_WORDS} are out of place`);
    }
    const arcWords = ARC_WORDS * (endArc - firstArc);
    if (this.arcs.length < arcWords) this.arcs = new Int32Array(Math.ceil(1.5 * arcWords));
    const arcs = this.fill(this.arcs.subarray(0, arcWords), this.arcsAt + ARC_BYTES * firstArc);
    return { rows, rowFloats: new Float32Array(rows.buffer), arcs, arcFloats: new Float32Array(arcs.buffer) };
  }

  close(): void {
    this.source?.close();
    this.source = undefined;
  }

  corrupt(cause: string): never {
    const remedy = 'Copy, download or write it again';
    throw new InputError({ file: this.path, cause: `the file is corrupt: ${cause}`, remedy });
  }

  private fill(words: Int32Array, position: number): Int32Array {
    if (!this.source) throw new InputError({ file: this.path, cause: 'the file has been closed' });
    return this.source.readAt(position, words) ? words : this.corrupt('it ends too soon');
  }
}

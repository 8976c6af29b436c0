import { grown } from '../support/arrays.js';
import { isIndex, parseNumberAt } from './numbers.js';

const TAB = 0x09;
export const NEWLINE = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;

/**
 * One line of a text file, split into fields but still bytes. Only ASCII white space separates fields:
 * Unicode spaces occur inside real words. The object is reused for the next line.
 */
export class Line {
  /** Counted from 1. */
  number = 0;
  numFields = 0;
  bytes: Buffer = Buffer.alloc(0);
  begin = new Int32Array(16);
  end = new Int32Array(16);

  /** Moves to the line at `from`, which must end in a newline, and returns where the next one starts. */
  scan(from: number): number {
    const bytes = this.bytes;
    let numFields = 0;
    let at = startsWithByteOrderMark(bytes, from) ? from + 3 : from;
    for (let byte = bytes[at]; byte !== NEWLINE; ) {
      if (isSeparator(byte)) {
        byte = bytes[++at];
        continue;
      }
      if (numFields === this.begin.length) this.grow();
      this.begin[numFields] = at;
      do byte = bytes[++at];
      while (!isSeparator(byte));
      this.end[numFields++] = at;
    }
    this.numFields = numFields;
    this.number++;
    return at + 1;
  }

  text(field: number): string {
    return this.bytes.toString('utf8', this.begin[field], this.end[field]);
  }

  /** The fields from `first` on. */
  texts(first = 0): string[] {
    const texts: string[] = [];
    for (let field = first; field < this.numFields; field++) texts.push(this.text(field));
    return texts;
  }

  /** NaN if the field is not a number. */
  value(field: number): number {
    return parseNumberAt(this.bytes, this.begin[field], this.end[field]);
  }

  /** -1 if the field is not a whole number from 0 up. */
  index(field: number): number {
    const value = this.value(field);
    return isIndex(value) ? value | 0 : -1;
  }

  startsWith(character: string): boolean {
    return this.bytes[this.begin[0]] === character.charCodeAt(0);
  }

  /** Whether the line begins as comments do in one tool or another. */
  looksLikeComment(): boolean {
    return this.startsWith('#') || this.startsWith(';') || (this.startsWith('/') && this.text(0)[1] === '/');
  }

  toString(): string {
    return this.texts().join(' ');
  }

  private grow(): void {
    this.begin = grown(this.begin, this.begin.length + 1);
    this.end = grown(this.end, this.end.length + 1);
  }
}

export function isSeparator(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || (byte >= TAB && byte <= RETURN));
}

/** Files that were joined end to end have such marks past their first line too. */
function startsWithByteOrderMark(bytes: Buffer, at: number): boolean {
  return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf;
}

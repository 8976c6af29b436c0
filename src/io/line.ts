import { grown } from '../support/arrays.js';

const TAB = 0x09;
export const NEWLINE = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(?:inf|infinity|1\.#inf0*)$/i;
/** Up to this many digits, a double holds them and their power of ten exactly, so the quotient rounds correctly. */
const MAX_EXACT_DIGITS = 15;
export const MAX_INDEX = 2 ** 31 - 2;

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

/** Concatenated files can have a byte order mark at the start of any line. */
function startsWithByteOrderMark(bytes: Buffer, at: number): boolean {
  return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf;
}

/** A number as C programs print them, or NaN. Unlike `Number`, it takes neither "" nor "0x10". */
export function parseNumber(text: string): number {
  if (DECIMAL.test(text)) return Number(text);
  if (INFINITE.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return Number.NaN;
}

/** As `parseNumber`, but on bytes. A plain decimal is parsed without allocating a string. */
export function parseNumberAt(bytes: Buffer, begin: number, end: number): number {
  const negative = bytes[begin] === MINUS;
  let digits = 0;
  let numDigits = 0;
  let divisor = 0;
  let at = negative ? begin + 1 : begin;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      digits = 10 * digits + digit;
      divisor *= 10;
      numDigits++;
    } else if (bytes[at] === POINT && divisor === 0) {
      divisor = 1;
    } else {
      break;
    }
  }
  if (at < end || numDigits === 0 || numDigits > MAX_EXACT_DIGITS)
    return parseNumber(bytes.toString('latin1', begin, end));
  return (negative ? -digits : digits) / (divisor || 1);
}

/** Whether `value` is a whole number that can stand for a label, a state or a count. */
export function isIndex(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= MAX_INDEX;
}

import { grown } from '../support/arrays.js';

const SPACE = 0x20;
const NEWLINE = 0x0a;
const ZERO = 0x30;
const MAX_DIGITS = 10;
/** A longer chunk needs fewer system calls, and a larger buffer. */
const TEXT_CHUNK_LENGTH = 1 << 16;

/** Builds lines of space-separated fields as UTF-8, without the garbage that joining strings leaves. */
export class TextBuffer {
  private bytes: Uint8Array;
  private length = 0;

  constructor(expectedBytes = 1024) {
    this.bytes = new Uint8Array(expectedBytes);
  }

  /** A field that is a whole number from 0 up, and below 2³¹. */
  index(value: number): this {
    if (this.length + MAX_DIGITS + 1 > this.bytes.length)
      this.bytes = grown(this.bytes, this.length + MAX_DIGITS + 1);
    const { bytes } = this;
    let end = this.length + 1;
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) end++;
    for (let at = end, rest = value; at > this.length; rest = (rest / 10) | 0)
      bytes[--at] = ZERO + (rest % 10);
    bytes[end] = SPACE;
    this.length = end + 1;
    return this;
  }

  field(text: string): this {
    if (this.length + 3 * text.length + 1 > this.bytes.length)
      this.bytes = grown(this.bytes, this.length + 3 * text.length + 1);
    const { bytes } = this;
    let at = this.length;
    let i = 0;
    for (; i < text.length && text.charCodeAt(i) < 0x80; i++) bytes[at++] = text.charCodeAt(i);
    if (i < text.length) at += Buffer.from(bytes.buffer).write(text.slice(i), at);
    bytes[at] = SPACE;
    this.length = at + 1;
    return this;
  }

  /** The line must have a field. */
  endLine(): void {
    this.bytes[this.length - 1] = NEWLINE;
  }

  finish(): Buffer {
    return Buffer.from(this.bytes.buffer, 0, this.length);
  }
}

export function* encodeLines(lines: Iterable<string>): Generator<Uint8Array> {
  let text = '';
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < TEXT_CHUNK_LENGTH) continue;
    yield Buffer.from(text);
    text = '';
  }
  yield Buffer.from(text);
}

import { grown } from '../../support/arrays.js';

const SPACE = 0x20;
const NEWLINE = 0x0a;

/** Builds lines of space-separated fields as UTF-8, without the garbage that joining strings leaves. */
export class TextBuffer {
  private bytes = new Uint8Array(1024);
  private length = 0;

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

import type { ByteCursor } from '../../io/byte-cursor.js';

const BYTE_ORDER_MARK = 0x11223344;

/** Reads the text header of a Sphinx binary file and the mark after it, which sets the cursor's byte order. */
export function readSphinxHeader(cursor: ByteCursor): Map<string, string> {
  if (cursor.textUntil(0x0a) !== 's3') cursor.corrupt('it does not begin as Sphinx binary files do');
  const fields = new Map<string, string>();
  for (;;) {
    const [name, value = ''] = cursor
      .textUntil(0x0a)
      .trim()
      .split(/[ \t]+/);
    if (name === 'endhdr') break;
    fields.set(name, value);
  }
  const mark = cursor.skip(4);
  cursor.littleEndian = cursor.bytes.readInt32LE(mark) === BYTE_ORDER_MARK;
  if (!cursor.littleEndian && cursor.bytes.readInt32BE(mark) !== BYTE_ORDER_MARK) {
    cursor.corrupt('its byte-order mark is missing');
  }
  return fields;
}

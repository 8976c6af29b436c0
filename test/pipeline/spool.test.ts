import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FileSpool } from '../../src/pipeline/threads/spool.js';
import { folderWith } from '../helpers/files.js';

describe('a spool', () => {
  it('gives back pieces that stayed in its buffer, filled it or passed it, and leaves no file', () => {
    const folder = folderWith();
    const spool = new FileSpool(folder);
    const pieces = [3, 400_000, 400_000, 0, 900_000, 5].map((length, n) =>
      new Int32Array(length).map((_, i) => i * 7 + n),
    );
    const tickets = pieces.map((piece) => spool.put(piece));
    expect(readdirSync(folder)).toEqual([]);
    for (const [n, piece] of pieces.entries()) {
      const into = new Int32Array(piece.length);
      spool.take(tickets[n], into);
      expect(Buffer.from(into.buffer).equals(Buffer.from(piece.buffer))).toBe(true);
    }
    spool.close();
  });

  it('needs its folder only for much data, and names it if it cannot be written', () => {
    const spool = new FileSpool(join(folderWith(), 'absent'));
    expect(spool.put(new Uint8Array(1000))).toBe(0);
    expect(() => spool.put(new Uint8Array(3e6))).toThrow(/absent: the folder does not exist/);
  });
});

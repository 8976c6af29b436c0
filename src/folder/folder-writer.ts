import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { encodeLines, explainWriteFailure, writeChunks } from '../formats/output/write-file.js';
import { digestOfTable } from './checksums.js';
import type { Report } from './report.js';

/** Where a build's files go: `staging` while they are written, and `folder` in what the user is told. */
export interface Destination {
  staging: string;
  folder: string;
}

/** Writes a build's files and lists them. With no destination it only measures them. */
export class FolderWriter {
  readonly files: Report['files'] = {};

  constructor(readonly destination: Destination | undefined) {}

  table(name: string, lines: Iterable<string> | Buffer): void {
    const content = Buffer.isBuffer(lines) ? lines : Buffer.concat([...encodeLines(lines)]);
    this.files[name] = { bytes: content.length, sha256: digestOfTable(content) };
    if (!this.destination) return;
    try {
      writeFileSync(placeFor(name, this.destination), content);
    } catch (error) {
      throw explainWriteFailure(error, join(this.destination.folder, name));
    }
  }

  async fst(name: string, chunks: Iterable<Uint8Array>): Promise<void> {
    this.files[name] = {
      bytes: this.destination ? await writeTo(this.destination, name, chunks) : measure(chunks),
    };
  }
}

async function writeTo(
  destination: Destination,
  name: string,
  chunks: Iterable<Uint8Array>,
): Promise<number> {
  try {
    return await writeChunks(placeFor(name, destination), chunks);
  } catch (error) {
    throw explainWriteFailure(error, join(destination.folder, name));
  }
}

function placeFor(name: string, { staging }: Destination): string {
  const path = join(staging, name);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}

function measure(chunks: Iterable<Uint8Array>): number {
  let size = 0;
  for (const chunk of chunks) size += chunk.length;
  return size;
}

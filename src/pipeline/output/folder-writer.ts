import { createHash } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { encodeLines, explainWriteFailure, writeChunks } from '../../formats/output/write-file.js';
import type { Report } from '../report.js';

/** Where a build's files go: `staging` while they are written, and `folder` in what the user is told. */
export interface Destination {
  staging: string;
  folder: string;
}

/** Writes a build's files and lists them. With no destination it only measures them. */
export class FolderWriter {
  readonly files: Report['files'] = {};

  constructor(readonly destination: Destination | undefined) {}

  async table(name: string, lines: Iterable<string> | Buffer): Promise<void> {
    const content = Buffer.isBuffer(lines) ? lines : Buffer.concat([...encodeLines(lines)]);
    await this.machine(name, [content]);
    this.files[name].sha256 = createHash('sha256').update(content).digest('hex');
  }

  async machine(name: string, chunks: Iterable<Uint8Array>): Promise<void> {
    this.files[name] = {
      bytes: this.destination ? await writePart(this.destination, name, chunks) : measure(chunks),
    };
  }
}

export async function writePart(
  { staging, folder }: Destination,
  name: string,
  chunks: Iterable<Uint8Array>,
  position?: number,
): Promise<number> {
  const path = join(staging, name);
  try {
    await mkdir(dirname(path), { recursive: true });
    return await writeChunks(path, chunks, position);
  } catch (error) {
    throw explainWriteFailure(error, join(folder, name));
  }
}

function measure(chunks: Iterable<Uint8Array>): number {
  let size = 0;
  for (const chunk of chunks) size += chunk.length;
  return size;
}

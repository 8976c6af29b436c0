import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Placement } from '../../acoustic/vosk/layout.js';
import {
  type Chunks,
  encodeLines,
  explainWriteFailure,
  writeChunks,
} from '../../pipeline/disk/write-file.js';
import { fingerprintOf } from '../../pipeline/publish/contents.js';
import { digestOfTable } from './checksums.js';
import type { Report } from './report.js';

/** Where a build's files go: `staging` while they are written, and `folder` in what the user is told. */
export interface Destination extends Placement {
  staging: string;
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

  async fst(name: string, chunks: Chunks): Promise<void> {
    this.files[name] = {
      bytes: this.destination ? await writeTo(this.destination, name, chunks) : await measure(chunks),
    };
  }

  /** The name by which to write a file of the Vosk model around the graph, given its name from the model's top. */
  inModel(name: string): string {
    return this.destination?.model?.graph === 'graph' ? `../${name}` : name;
  }

  /** The files for the report. In a Vosk model they all have a hash, by which later builds tell them from its own. */
  listing(): Report['files'] {
    const { files, destination } = this;
    if (!destination?.model) return { ...files };
    return Object.fromEntries(
      Object.entries(files).map(([name, file]) => [
        name,
        file.sha256 ? file : fingerprintOf(join(destination.staging, name)),
      ]),
    );
  }
}

async function writeTo(destination: Destination, name: string, chunks: Chunks): Promise<number> {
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

async function measure(chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) size += chunk.length;
  return size;
}

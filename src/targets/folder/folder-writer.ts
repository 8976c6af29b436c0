import { join } from 'pathe';
import type { Placement } from '../../acoustic/index.js';
import { type Chunks, type Files, type OutputFile, sha256Of } from '../../io/files.js';
import { encodeLines } from '../../io/text-buffer.js';
import type { Report } from './report.js';

/** Where a build's files go: `staging` while they are written, and `folder` in what the user is told. */
export interface Destination extends Placement {
  staging: string;
}

/** Writes a build's files and lists them. With no destination it only measures them. */
export class FolderWriter {
  readonly files: Report['files'] = {};

  constructor(
    readonly storage: Files,
    readonly destination: Destination | undefined,
  ) {}

  table(name: string, lines: Iterable<string> | Buffer): void {
    const content = Buffer.isBuffer(lines) ? lines : Buffer.concat([...encodeLines(lines)]);
    const sha256 = sha256Of(this.storage.codecs, content).toString('hex');
    this.files[name] = { bytes: content.length, sha256 };
    const file = this.placeOf(name);
    if (file) this.storage.write(file, content);
  }

  async fst(name: string, chunks: Chunks): Promise<void> {
    const file = this.placeOf(name);
    this.files[name] = { bytes: await (file ? this.storage.writeChunks(file, chunks) : measure(chunks)) };
  }

  /** Where the file `name` goes, or `undefined` if files are only measured. */
  placeOf(name: string): OutputFile | undefined {
    const { destination } = this;
    return destination && { path: join(destination.staging, name), shownAs: join(destination.folder, name) };
  }

  /** The name by which to write a file of the Vosk model around the graph, given its name from the model's top. */
  inModel(name: string): string {
    return this.destination?.model?.graph === 'graph' ? `../${name}` : name;
  }

  /** The files for the report. In a Vosk model each has a hash, so that later builds can tell them from the model's. */
  listing(): Report['files'] {
    const { files, destination, storage } = this;
    if (!destination?.model) return { ...files };
    const hashed = (name: string) =>
      files[name].sha256 ? files[name] : storage.fingerprintOf(join(destination.staging, name));
    return Object.fromEntries(Object.keys(files).map((name) => [name, hashed(name)]));
  }
}

async function measure(chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) size += chunk.length;
  return size;
}

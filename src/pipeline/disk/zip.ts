import { closeSync, createReadStream, openSync, readSync, type Stats } from 'node:fs';
import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import zlib from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { InputError } from '../../support/errors.js';
import { fromRandomAccessReader, getFileNameLowLevel, RandomAccessReader } from './yauzl.js';

/** What macOS adds to a zip, and would hide the one top folder. */
const LITTER = /(^|\/)(__MACOSX(\/|$)|\.DS_Store$|\._[^/]*$)/;
const UTF8_FLAG = 0x800;
const [FILE_TYPE, SYMBOLIC_LINK] = [0o170000, 0o120000];
const DOWNLOAD_AGAIN = 'Copy or download it again';

/**
 * A zip as a folder, whose files are inflated as they are read. Most zips hold one top folder, which a name may leave
 * out: both `tree` and `english/tree` find the entry `english/tree`.
 */
export class ZipArchive {
  private static readonly listed = new Map<string, { version: string; archive: ZipArchive }>();
  private readonly files = new Map<string, Entry>();
  /** The names in each folder. The root is `.`. */
  private readonly folders = new Map([['.', new Set<string>()]]);
  /** The root, and each folder that is alone in the one before. */
  private readonly tops = ['.'];

  /** A zip is listed once on each thread, unless it changes. */
  static at(path: string, { ino, size, ctimeMs }: Stats): ZipArchive {
    const version = `${ino} ${size} ${ctimeMs}`;
    const known = ZipArchive.listed.get(path);
    const archive = known?.version === version ? known.archive : new ZipArchive(path, openZip(path, size));
    ZipArchive.listed.set(path, { version, archive });
    return archive;
  }

  private constructor(
    private readonly path: string,
    private readonly zip: ZipFile,
  ) {
    zip.on('entry', (entry) => this.add(entry));
    zip.on('error', (error) => {
      throw damaged(path, error);
    });
    for (let i = 0; i < zip.entryCount; i++) zip.readEntry();
    for (let top = '.'; this.folders.get(top)?.size === 1; ) {
      top = posix.join(top, ...(this.folders.get(top) as Set<string>));
      if (this.folders.has(top)) this.tops.push(top);
    }
  }

  /** The entry of a file. Names have `/` between their folders. */
  file(name: string): Entry | undefined {
    return this.files.get(this.fullName(name));
  }

  /** The names in a folder. */
  folder(name: string): Set<string> | undefined {
    return this.folders.get(this.fullName(name));
  }

  /** Whether the entry's content is the path of another file, as `zip --symlinks` stores a link. */
  isLink(entry: Entry): boolean {
    return ((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK;
  }

  /** The content of an entry, which is checked against its CRC when the last chunk has been taken. */
  async *chunks(entry: Entry): AsyncGenerator<Buffer> {
    if (!entry.canDecodeFileData()) {
      const cause = entry.isEncrypted()
        ? 'this zip needs a password'
        : `this zip is compressed by method ${entry.compressionMethod}, and only deflate is read directly`;
      throw new InputError({ file: this.path, cause, remedy: 'Unpack it first' });
    }
    // Node has zlib.crc32 from 20.15.
    const { crc32 = () => entry.crc32 } = zlib;
    let crc = 0;
    try {
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        crc = crc32(chunk, crc);
        yield chunk;
      }
      if (crc !== entry.crc32) throw new Error('a checksum is wrong');
    } catch (error) {
      throw damaged(this.path, error as Error);
    }
  }

  private fullName(name: string): string {
    const names = this.tops.map((top) => posix.join(top, name));
    return names.find((full) => this.files.has(full) || this.folders.has(full)) ?? name;
  }

  private add(entry: Entry): void {
    // Tools on Linux and macOS write UTF-8 names without saying so.
    const flags = entry.generalPurposeBitFlag | UTF8_FLAG;
    const written = getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
    let name = posix.join('/', written).slice(1);
    if (LITTER.test(name) || name === '' || name.endsWith('/')) return;
    this.files.set(name, entry);
    for (; name !== '.'; name = posix.dirname(name)) {
      const parent = posix.dirname(name);
      this.folders.set(parent, (this.folders.get(parent) ?? new Set<string>()).add(posix.basename(name)));
    }
  }
}

/** Answers yauzl at once, so that a zip is listed without waiting, as a folder is. It keeps no file open. */
class ImmediateReader extends RandomAccessReader {
  constructor(private readonly path: string) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    const handle = openSync(this.path, 'r');
    try {
      done(null, readSync(handle, buffer, offset, length, position));
    } finally {
      closeSync(handle);
    }
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return createReadStream(this.path, { start, end: end - 1 });
  }
}

function openZip(path: string, size: number): ZipFile {
  let opened!: ZipFile;
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  fromRandomAccessReader(new ImmediateReader(path), size, options, (error, zip) => {
    if (error)
      throw new InputError({ file: path, cause: 'this zip is truncated or corrupt', remedy: DOWNLOAD_AGAIN });
    opened = zip;
  });
  return opened;
}

function damaged(path: string, { message }: Error): InputError {
  return new InputError({ file: path, cause: `this zip is corrupt: ${message}`, remedy: DOWNLOAD_AGAIN });
}

import { join, posix, relative, resolve, sep } from 'node:path';
import { GRAPH_FILE, PAIR_FILES } from '../../io/file-names.js';
import { isFolder } from '../../io/files.js';
import type { Inputs } from '../../io/inputs.js';
import { exists, isZipped } from '../../pipeline/disk/disk.js';
import { isMidSwap, recover } from '../../pipeline/publish/journal.js';
import { isInside } from '../../pipeline/publish/paths.js';
import { type VoskLayout, voskLayoutAt } from './layout.js';
import { Originals } from './originals.js';

/** A Vosk model's files as they were downloaded, whatever has been built into it since. */
export class VoskDownload {
  readonly root: string;
  /** Finds only such files within the model. */
  readonly inputs: Inputs;
  private readonly originals: Originals;

  constructor(model: string | VoskLayout, inputs: Inputs) {
    const root = typeof model === 'string' ? model : model.root;
    if (isFolder(root) && !isZipped(root) && isMidSwap(root)) recover(root);
    this.root = root;
    this.originals = new Originals(typeof model === 'string' ? voskLayoutAt(root) : model);
    this.inputs = inputs.redirected((path) => this.originalOf(path));
    const { note } = this.originals;
    if (note && !inputs.notes.some(({ cause }) => cause === note.cause)) inputs.notes.push(note);
  }

  /** Whether Vosk composes its graph as it searches. It takes a static graph if there is one too. */
  get hasPair(): boolean {
    const has = (name: string): boolean => this.originals.has(posix.join(this.originals.layout.graph, name));
    return has(PAIR_FILES[0]) && !has(GRAPH_FILE);
  }

  /** Whether it came with a file, by its name from the model's top. */
  has(name: string): boolean {
    return this.originals.has(name);
  }

  /** A file by its name from the model's top. */
  find(name: string): string | undefined {
    return this.inputs.find(this.root, name);
  }

  /** A file by its name within the graph's folder, which in the older layout is the top. */
  findInGraph(name: string): string | undefined {
    return this.inputs.find(this.root, `graph/${name}`, name);
  }

  /** The name from the model's top of a path that lies in it. */
  nameOf(path: string): string | undefined {
    const name = relative(resolve(this.root), resolve(path)).replaceAll(sep, '/');
    return isInside(name) ? name : undefined;
  }

  private originalOf(path: string): string | undefined {
    const name = this.nameOf(path);
    if (name === undefined) return path;
    // A file that was never there keeps its path, so that the search for it is recorded.
    return this.originals.pathOf(name) ?? (exists(path) ? undefined : join(this.root, name));
  }
}

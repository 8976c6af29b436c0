import { basename, dirname, join, posix, relative, resolve } from 'pathe';
import { GRAPH_FILE, PAIR_FILES } from '../../io/file-names.js';
import { exists, isInside, type OriginalFiles } from '../../io/files.js';
import type { Inputs } from '../../io/inputs.js';
import { type VoskLayout, voskLayoutAt } from './layout.js';

/** A Vosk model's files as they were downloaded, whatever has been built into it since. */
export class VoskDownload {
  readonly root: string;
  /** A view of the build's inputs that, within the model, finds only the downloaded files. */
  readonly inputs: Inputs;
  private readonly layout: VoskLayout;
  private readonly originals: OriginalFiles;

  constructor(model: string | VoskLayout, inputs: Inputs) {
    this.layout = typeof model === 'string' ? voskLayoutAt(inputs.files, model) : model;
    this.root = this.layout.root;
    this.originals = inputs.files.originalsOf(this.layout);
    this.inputs = inputs.redirected((path) => this.originalOf(path));
    const { note } = this.originals;
    if (note && !inputs.notes.some(({ cause }) => cause === note.cause)) inputs.notes.push(note);
  }

  /** Whether Vosk would use the look-ahead pair, `HCLr.fst` and `Gr.fst`. It prefers a static graph if there is one. */
  get hasPair(): boolean {
    const has = (name: string): boolean => this.originals.has(posix.join(this.layout.graph, name));
    return has(PAIR_FILES[0]) && !has(GRAPH_FILE);
  }

  /** Whether the download had this file. Names are relative to the model's top folder, here and in `find`. */
  has(name: string): boolean {
    return this.originals.has(name);
  }

  find(name: string): string | undefined {
    return this.inputs.find(this.root, name);
  }

  /** A file by its name within the graph's folder, which in the older layout is the top. */
  findInGraph(name: string): string | undefined {
    return this.inputs.find(this.root, `graph/${name}`, name);
  }

  /** The name from the model's top of a path that lies in it. */
  nameOf(path: string): string | undefined {
    const { realPathOf } = this.inputs.files;
    const asTyped = relative(resolve(this.root), resolve(path));
    if (isInside(asTyped)) return asTyped;
    const real = relative(resolve(realPathOf(this.root)), resolve(realPathOf(dirname(path)), basename(path)));
    return isInside(real) ? real : undefined;
  }

  private originalOf(path: string): string | undefined {
    const name = this.nameOf(path);
    if (name === undefined) return path;
    // A file that was never there keeps its path, so that the search for it is recorded.
    return (
      this.originals.pathOf(name) ?? (exists(this.inputs.files, path) ? undefined : join(this.root, name))
    );
  }
}

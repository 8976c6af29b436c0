import type { Fst } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import {
  LABELS_FILE,
  MISSING_WORDS_FILE,
  PRONUNCIATIONS_FILE,
  REPORT_FILE,
  WORDS_FILE,
} from '../../io/file-names.js';
import { type Files, findIn, requireIn } from '../../io/files.js';
import { readFst } from '../../io/fst-files.js';
import { type Reader, readFileWith } from '../../io/inputs.js';
import { readJson } from '../../io/json.js';
import { forEachLine } from '../../io/lines.js';
import { readSymbols } from '../../io/symbols.js';
import { type LabelMeaning, labelTableLines, readLabelTable } from './label-table.js';
import { type Report, reportSchema } from './report.js';

const REMEDY = 'The path must name a folder that hclg build or mkgraph wrote';

/** The parts of a graph that was cut at its slots, the top one first, and the graph that they make when linked. */
export interface LinkedParts {
  readonly all: { folder: GraphFolder; fst: PackedFst; report?: Report }[];
  readonly graph: Fst;
  readonly words: SymbolTable;
  fill(slot: string, folder: string | false): Promise<void>;
}

/**
 * A built graph and its tables. Kaldi's own folders have only the graph and the words. With `parts`, the tables are those
 * of all the parts' folders together.
 */
export class GraphFolder {
  constructor(
    readonly files: Files,
    readonly path: string,
    readonly parts?: LinkedParts,
  ) {}

  /** The path of the first of `names` that the folder holds, as it is or gzipped. It must hold one. */
  pathOf(...names: string[]): string {
    return requireIn(this.files, this.path, names, REMEDY);
  }

  async fst(name: string): Promise<PackedFst> {
    return (await readFileWith(this.files, this.pathOf(name), readFst)).fst;
  }

  async words(): Promise<SymbolTable> {
    return this.parts?.words ?? readFileWith(this.files, this.pathOf(WORDS_FILE), readSymbols);
  }

  async report(): Promise<Report | undefined> {
    const path = findIn(this.files, this.path, REPORT_FILE);
    return path === undefined
      ? undefined
      : readFileWith(this.files, path, (file) => readJson(file, reportSchema));
  }

  async labels(): Promise<LabelMeaning[] | undefined> {
    const tables = await this.readEach(LABELS_FILE, readLabelTable);
    if (tables.length <= 1) return tables[0];
    // Each part may list only the labels that it uses.
    const all = tables.flat();
    const lines = [...labelTableLines(all)].slice(-all.length);
    const distinct = new Map(all.map((meaning, i) => [lines[i], meaning]));
    return [...distinct.values()].sort((a, b) => a.label - b.label);
  }

  /** The pronunciations of the `wanted` words, where the folder lists any. */
  async pronunciations(wanted: Set<string>): Promise<Map<string, string[][]> | undefined> {
    const read = (name: string, firstPhone: number) =>
      this.readEach(name, async (file) => {
        const found = new Map<string, string[][]>();
        await forEachLine(file, (line) => {
          const word = line.text(0);
          if (wanted.has(word)) found.set(word, [...(found.get(word) ?? []), line.texts(firstPhone)]);
        });
        return [...found];
      });
    const own = await read(PRONUNCIATIONS_FILE, 1);
    const tables = own.length > 0 ? own : await read('phones/align_lexicon.txt', 2);
    return tables.length > 0 ? new Map(tables.flat()) : undefined;
  }

  /** The grammar's words that were left out for want of a pronunciation. */
  async missingWords(): Promise<Set<string>> {
    const missing = new Set<string>();
    await this.readEach(MISSING_WORDS_FILE, (file) => forEachLine(file, (line) => missing.add(line.text(0))));
    return missing;
  }

  /** Reads the table `name` in this folder, or in each part's, wherever it exists. */
  private readEach<T>(name: string, reader: Reader<T>): Promise<T[]> {
    const folders = this.parts?.all.map(({ folder }) => folder) ?? [this];
    const paths = folders.flatMap(({ path }) => findIn(this.files, path, name) ?? []);
    return Promise.all(paths.map((path) => readFileWith(this.files, path, reader)));
  }
}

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
import { type LabelMeaning, readLabelTable } from './label-table.js';
import { type Report, reportSchema } from './report.js';

const REMEDY = 'The path must name a folder that hclg build or mkgraph wrote';

/** A built graph and its tables. Kaldi's own folders have only the graph and the words. */
export class GraphFolder {
  constructor(
    readonly files: Files,
    readonly path: string,
  ) {}

  /** The path of the first of `names` that the folder holds, as it is or gzipped. It must hold one. */
  pathOf(...names: string[]): string {
    return requireIn(this.files, this.path, names, REMEDY);
  }

  async fst(name: string): Promise<PackedFst> {
    return (await readFileWith(this.files, this.pathOf(name), readFst)).fst;
  }

  words(): Promise<SymbolTable> {
    return readFileWith(this.files, this.pathOf(WORDS_FILE), readSymbols);
  }

  report(): Promise<Report | undefined> {
    return this.optional(REPORT_FILE, (file) => readJson(file, reportSchema));
  }

  labels(): Promise<LabelMeaning[] | undefined> {
    return this.optional(LABELS_FILE, readLabelTable);
  }

  /** The pronunciations of the `wanted` words, where the folder lists any. */
  async pronunciations(wanted: Set<string>): Promise<Map<string, string[][]> | undefined> {
    const read = (name: string, firstPhone: number) =>
      this.optional(name, async (file) => {
        const found = new Map<string, string[][]>();
        await forEachLine(file, (line) => {
          const word = line.text(0);
          if (wanted.has(word)) found.set(word, [...(found.get(word) ?? []), line.texts(firstPhone)]);
        });
        return found;
      });
    return (await read(PRONUNCIATIONS_FILE, 1)) ?? read('phones/align_lexicon.txt', 2);
  }

  /** The grammar's words that were left out for want of a pronunciation. */
  async missingWords(): Promise<Set<string>> {
    const missing = new Set<string>();
    await this.optional(MISSING_WORDS_FILE, (file) => forEachLine(file, (line) => missing.add(line.text(0))));
    return missing;
  }

  private async optional<T>(name: string, reader: Reader<T>): Promise<T | undefined> {
    const path = findIn(this.files, this.path, name);
    return path === undefined ? undefined : readFileWith(this.files, path, reader);
  }
}

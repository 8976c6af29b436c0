import { basename } from 'node:path';
import { findIn, requireFolder, requireIn } from '../formats/input/folders.js';
import { type Reader, readFileWith } from '../formats/input/inputs.js';
import { forEachLine } from '../formats/input/lines.js';
import { readJson } from '../formats/json.js';
import { readK2 } from '../formats/k2.js';
import { type LabelMeaning, readLabelTable } from '../formats/label-table.js';
import { readFst } from '../formats/read-fst.js';
import { readSymbols } from '../formats/symbols.js';
import type { Fst } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { CachedMatcher } from '../ops/compose/cached-matcher.js';
import { compose } from '../ops/compose/compose.js';
import { labelReachabilityFilter } from '../ops/compose/filters/reachability.js';
import {
  K2_FILE,
  LABELS_FILE,
  LOOK_AHEAD_FILE,
  LOOK_AHEAD_GRAMMAR_FILE,
  MISSING_WORDS_FILE,
  PRONUNCIATIONS_FILE,
  REPORT_FILE,
  WORDS_FILE,
} from './file-names.js';
import { isMidSwap, recover } from './journal.js';
import { type Report, reportSchema } from './report.js';
import { TARGETS } from '../targets/registry.js';

const REMEDY = 'The path must name a folder that hclg build or mkgraph wrote';

/** A built graph and its tables. Kaldi's own folders have only the graph and the words. */
export class GraphFolder {
  constructor(readonly path: string) {
    requireFolder(path, "a graph's folder");
    if (isMidSwap(path)) recover(path);
  }

  /** The graph as one machine, or as the two that a decoder composes. */
  async parts(): Promise<PackedFst[]> {
    const built = (await this.report())?.graph.file;
    const known = Object.values(TARGETS).map(({ file }) => file);
    const path = requireIn(
      this.path,
      [...known.filter((name) => name === built), ...known, 'HCLG.hclg'],
      REMEDY,
    );
    if (basename(path).startsWith(K2_FILE)) return [await readFileWith(path, readK2)];
    const { fst } = await readFileWith(path, readFst);
    if (!basename(path).startsWith(LOOK_AHEAD_FILE)) return [fst];
    return [fst, (await readFileWith(requireIn(this.path, [LOOK_AHEAD_GRAMMAR_FILE], REMEDY), readFst)).fst];
  }

  words(): Promise<SymbolTable> {
    return readFileWith(requireIn(this.path, [WORDS_FILE], REMEDY), readSymbols);
  }

  report(): Promise<Report | undefined> {
    return this.optional(REPORT_FILE, (file) => readJson(file, reportSchema));
  }

  labels(): Promise<LabelMeaning[] | undefined> {
    return this.optional(LABELS_FILE, readLabelTable);
  }

  /** The pronunciations of the `wanted` words, where the folder lists any. */
  async pronunciations(wanted: Set<string>): Promise<Map<string, string[][]> | undefined> {
    const reader =
      (firstPhone: number): Reader<Map<string, string[][]>> =>
      async (file) => {
        const found = new Map<string, string[][]>();
        await forEachLine(file, (line) => {
          const word = line.text(0);
          if (wanted.has(word)) found.set(word, [...(found.get(word) ?? []), line.texts(firstPhone)]);
        });
        return found;
      };
    return (
      (await this.optional(PRONUNCIATIONS_FILE, reader(1))) ??
      this.optional('phones/align_lexicon.txt', reader(2))
    );
  }

  /** The grammar's words that were left out for want of a pronunciation. */
  async missingWords(): Promise<Set<string>> {
    const missing = new Set<string>();
    await this.optional(MISSING_WORDS_FILE, (file) => forEachLine(file, (line) => missing.add(line.text(0))));
    return missing;
  }

  private async optional<T>(name: string, reader: Reader<T>): Promise<T | undefined> {
    const path = findIn(this.path, name);
    return path === undefined ? undefined : readFileWith(path, reader);
  }
}

/** The one machine that a graph's parts stand for. A pair is composed on demand, looking ahead as its decoder does. */
export function wholeGraph([first, second]: PackedFst[]): Fst {
  if (!second) return first;
  const filter = labelReachabilityFilter({ pushLabels: true, pushWeights: true });
  return new CachedMatcher(compose(first, second, { filter }));
}

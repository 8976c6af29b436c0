import type { SymbolTable } from '../../fst/symbol-table.js';
import { GraphFolder } from '../../targets/folder/graph-folder.js';
import { type LabelMeaning, labelTableLines } from '../../targets/folder/label-table.js';
import { Parts, type PartsOptions } from './graph-parts.js';

/** The folder of a graph in parts, with the tables of them all. */
export class LinkedFolder extends GraphFolder {
  constructor(readonly parts: Parts) {
    super(parts.top.folder.files, parts.top.folder.path);
  }

  override async words(): Promise<SymbolTable> {
    return this.parts.words;
  }

  /** A part may list only the labels that it uses. */
  override async labels(): Promise<LabelMeaning[] | undefined> {
    const all = (await this.ofEach((folder) => folder.labels())).flatMap((meanings) => meanings ?? []);
    const lines = [...labelTableLines(all)].slice(-all.length);
    const distinct = [...new Map(all.map((meaning, i) => [lines[i], meaning])).values()];
    return all.length > 0 ? distinct.sort((a, b) => a.label - b.label) : undefined;
  }

  override async pronunciations(wanted: Set<string>): Promise<Map<string, string[][]> | undefined> {
    const all = (await this.ofEach((folder) => folder.pronunciations(wanted))).filter(
      (own) => own !== undefined,
    );
    return all.length > 0 ? new Map(all.flatMap((own) => [...own])) : undefined;
  }

  override async missingWords(): Promise<Set<string>> {
    return new Set((await this.ofEach((folder) => folder.missingWords())).flatMap((own) => [...own]));
  }

  private ofEach<T>(read: (folder: GraphFolder) => Promise<T>): Promise<T[]> {
    return Promise.all(this.parts.all.map(({ folder }) => read(folder)));
  }
}

/** `folder` with its slots, if it holds the top part of a graph or is given any. */
export async function withParts(folder: GraphFolder, options: PartsOptions = {}): Promise<GraphFolder> {
  if (folder instanceof LinkedFolder) return folder;
  const isInParts = Object.keys(options.slots ?? {}).length > 0 || (await folder.report())?.part;
  return isInParts ? new LinkedFolder(await Parts.open(folder, options)) : folder;
}

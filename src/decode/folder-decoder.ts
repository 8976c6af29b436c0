import { EPSILON, type Fst } from '../fst/fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { LABELS_FILE } from '../io/file-names.js';
import { FIRST_JUNCTION } from '../io/junction-labels.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { openGraph, wholeGraph } from '../pipeline/open-graph.js';
import { InputError } from '../support/errors.js';
import { grouped, quote } from '../support/text.js';
import type { GraphFolder } from '../targets/folder/graph-folder.js';
import type { LabelMeaning } from '../targets/folder/label-table.js';
import { BeamSearch, type Hypothesis, type SearchOptions } from './beam-search.js';
import type { Utterance } from './scores/utterance.js';
import { kindOfGraph, searchDefaults } from './search-defaults.js';

/** A beam search over the graph in a folder, which checks that the scores it is given fit that graph. */
export class FolderDecoder {
  private constructor(
    private readonly graph: Fst,
    private readonly pdfOf: Int32Array,
    readonly words: SymbolTable,
    private readonly numPdfs: number,
    /** The search that suits the graph's acoustic model. */
    readonly defaults: SearchOptions,
  ) {}

  static async open(folder: GraphFolder): Promise<FolderDecoder> {
    const linked = folder.parts;
    const machines = linked ? linked.all.map(({ fst }) => fst) : await openGraph(folder);
    // Every part of a linked graph reads frames, but only the first machine of a look-ahead pair does.
    const readers = linked ? machines : machines.slice(0, 1);
    const unusable = (cause: string): InputError =>
      new InputError({
        file: folder.path,
        cause,
        remedy: 'Build the graph again with hclg build or hclg mkgraph',
      });
    const meanings = await folder.labels();
    if (!meanings) throw unusable(`it has no ${LABELS_FILE} to say what its labels mean`);
    const pdfOf = new Int32Array(1 + meanings.reduce((most, { label }) => Math.max(most, label), 0)).fill(-1);
    for (const { label, pdf = -1 } of meanings) pdfOf[label] = pdf;
    const isStranger = (label: number): boolean =>
      label !== EPSILON && !(pdfOf[label] >= 0) && !(linked && label >= FIRST_JUNCTION);
    const [stranger] = readers.flatMap(({ input }) => input.find(isStranger) ?? []);
    if (stranger !== undefined)
      throw unusable(`its graph reads the label ${stranger}, which ${LABELS_FILE} lacks`);
    const kind = kindOfGraph(meanings, await folder.report());
    // Hugging Face's tokenizers add <s> and </s> after the last token that the model scores.
    const isUnscored = ({ label, phone }: LabelMeaning): boolean =>
      kind === 'ctc' &&
      [SENTENCE_START, SENTENCE_END].includes(phone) &&
      !readers.some(({ input }) => input.includes(label));
    const numPdfs = meanings.reduce(
      (count, meaning) => (isUnscored(meaning) ? count : Math.max(count, (meaning.pdf ?? -1) + 1)),
      0,
    );
    const graph = linked?.graph ?? wholeGraph(machines);
    return new FolderDecoder(graph, pdfOf, await folder.words(), numPdfs, searchDefaults(kind));
  }

  /** A function that decodes one utterance of the file `path`. */
  searchWith(options: SearchOptions): (utterance: Utterance, path: string) => Hypothesis {
    const search = new BeamSearch(this.graph, this.pdfOf, options);
    return (utterance, path) => {
      if (utterance.numPdfs >= this.numPdfs || utterance.numFrames === 0) return search.decode(utterance);
      const cause = `${quote(utterance.id)} has ${grouped(utterance.numPdfs)} scores a frame, and the graph needs ${grouped(this.numPdfs)}`;
      const remedy = "Give the scores of the graph's own model, as frames by pdfs";
      throw new InputError({ file: path, cause, remedy });
    };
  }
}

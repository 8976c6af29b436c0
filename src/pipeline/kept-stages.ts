import type { ContextTransducer } from '../components/context.js';
import { hmmFst } from '../components/hmm.js';
import { CtcModel } from '../components/models/ctc.js';
import { encodeOpenFst } from '../formats/openfst/write-binary.js';
import { encodeSymbols } from '../formats/symbols.js';
import { materialize } from '../fst/on-demand.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { arcSort } from '../ops/arc-sort.js';
import { LimitError } from '../support/errors.js';
import { grouped } from '../support/text.js';
import type { Plan } from './plan.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import { hmmSymbols, transitionSymbols } from '../targets/common/labels.js';

const MAX_CONTEXT_ARCS = 100_000_000;

/** Writes the components and stages that a recipe asks to keep, sorted so that OpenFst can compose them. */
export class KeptStages {
  constructor(
    private readonly wanted: boolean | string[],
    private readonly writer: FolderWriter,
    context: ContextTransducer,
  ) {
    const arcs = context.model.phones.size ** context.model.contextWidth;
    if (this.wants('C') && arcs > MAX_CONTEXT_ARCS) {
      const cause = `C̃ would have about ${grouped(arcs)} arcs, past the limit of ${grouped(MAX_CONTEXT_ARCS)} for keeping it`;
      throw new LimitError({ cause, remedy: 'List the other stages in "output.keep"' });
    }
  }

  async stage(name: string, fst: PackedFst): Promise<void> {
    if (!this.wants(name)) return;
    const sorted = arcSort(
      fst.with({ semiring: TROPICAL }),
      ['P', 'C', 'H'].includes(name) ? 'output' : 'input',
    );
    await this.writer.fst(`stages/${name}.fst`, encodeOpenFst({ fst: sorted }, 'vector'));
  }

  /** Expanding all of C̃ numbers HMMs that the graph does not use, so it waits until the graph is written. */
  async finish(context: ContextTransducer, plan: Plan): Promise<void> {
    if (this.wanted === false || (this.wanted !== true && this.wanted.length === 0)) return;
    const tables: Record<string, SymbolTable> = { words: plan.words, phones: plan.lexicon.phones };
    if (!(plan.model instanceof CtcModel)) {
      if (this.wants('C')) await this.stage('C', materialize(context));
      if (this.wants('H')) await this.stage('H', hmmFst(context, plan.settings.transitionScale));
      tables.hmms = hmmSymbols(context, plan.lexicon.phones);
      tables.moves = transitionSymbols(context, plan.lexicon.phones);
    }
    for (const [name, table] of Object.entries(tables))
      this.writer.table(`stages/${name}.txt`, encodeSymbols(table));
  }

  private wants(name: string): boolean {
    return typeof this.wanted === 'boolean' ? this.wanted : this.wanted.includes(name);
  }
}

import { CtcModel } from '../acoustic/index.js';
import { materialize } from '../fst/on-demand.js';
import { arcSort, type Side } from '../fst/ops/arc-sort.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { type ContextTransducer, hmmFst } from '../graph/index.js';
import { encodeOpenFst } from '../io/openfst/write-binary.js';
import { encodeSymbols } from '../io/symbols.js';
import { LimitError } from '../support/errors.js';
import { grouped } from '../support/text.js';
import type { FolderWriter } from '../targets/folder/folder-writer.js';
import { hmmSymbols, transitionSymbols } from '../targets/folder/label-table.js';
import type { OutputPlan } from '../targets/target.js';

const MAX_CONTEXT_ARCS = 100_000_000;

/** Writes the components and stages that a recipe asks to keep, sorted so that OpenFst can compose them. */
export class KeptStages {
  private readonly wanted: boolean | string[];

  constructor(
    private readonly plan: OutputPlan,
    private readonly writer: FolderWriter,
  ) {
    this.wanted = plan.settings.keep;
    const arcs = plan.model.phones.size ** plan.model.contextWidth;
    if (this.wants('C') && arcs > MAX_CONTEXT_ARCS) {
      const cause = `C̃ would have about ${grouped(arcs)} arcs, past the limit of ${grouped(MAX_CONTEXT_ARCS)} for keeping it`;
      throw new LimitError({ cause, remedy: 'List the other stages in "output.keep"' });
    }
  }

  /** `matchedSide` is the side that a composition would match: the output, for a machine that stands on the left. */
  async stage(name: string, fst: PackedFst, matchedSide: Side = 'input'): Promise<void> {
    if (!this.wants(name)) return;
    const sorted = arcSort(fst.with({ semiring: TROPICAL }), matchedSide);
    await this.writer.fst(`stages/${name}.fst`, encodeOpenFst({ fst: sorted }, 'vector'));
  }

  /** Expanding all of C̃ numbers HMMs that the graph does not use, so it waits until the graph is written. */
  async finish({ C, phones }: { C: ContextTransducer; phones: SymbolTable }): Promise<void> {
    if (this.wanted === false || (this.wanted !== true && this.wanted.length === 0)) return;
    const { words, model, settings } = this.plan;
    const tables: Record<string, SymbolTable> = { words, phones };
    if (!(model instanceof CtcModel)) {
      if (this.wants('C')) await this.stage('C', materialize(C), 'output');
      if (this.wants('H')) await this.stage('H', hmmFst(C, settings.transitionScale), 'output');
      tables.hmms = hmmSymbols(C, phones);
      tables.moves = transitionSymbols(C, phones);
    }
    for (const [name, table] of Object.entries(tables))
      this.writer.table(`stages/${name}.txt`, encodeSymbols(table));
  }

  wants(name: string): boolean {
    return typeof this.wanted === 'boolean' ? this.wanted : this.wanted.includes(name);
  }
}

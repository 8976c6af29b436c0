import { EPSILON } from '../../fst/fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { median } from '../../support/arrays.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { type AcousticModel, type HmmState, splitPosition } from '../acoustic-model.js';
import { Borrowing, pdfsOf } from './borrowing.js';
import type { ContextsSeen } from './recover-contexts.js';

/** A Kaldi model whose tree is lost. It has the HMMs that one of its graphs shows, and borrows the rest. */
export class RecoveredModel implements AcousticModel {
  readonly contextWidth: number;
  readonly centre: number;
  readonly numPdfs: number;
  readonly typicalHmmLength: number;
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  private readonly borrowing: Borrowing;

  /** `hmms` are those of the phone graph in which the contexts were `seen`. */
  constructor(
    readonly phones: SymbolTable,
    readonly states: readonly HmmState[],
    private readonly hmms: SequenceTable,
    private readonly seen: ContextsSeen,
  ) {
    this.centre = +seen.looksLeft;
    this.contextWidth = this.centre + 1 + +seen.looksRight;
    this.numPdfs = states.reduce((most, state) => Math.max(most, ...pdfsOf(state)), 0) + 1;
    this.typicalHmmLength = median(states.map(({ hmmLength }) => hmmLength));
    const pdfsOfHmm: number[][] = [[]];
    for (let hmm = 0; hmm < hmms.size; hmm++)
      pdfsOfHmm.push([...hmms.get(hmm)].flatMap((state) => pdfsOf(states[state])));
    const bases = Array.from(
      { length: phones.nextLabel },
      (_, phone) => splitPosition(phones, phones.describe(phone))[0],
    );
    this.borrowing = new Borrowing(
      seen,
      states,
      pdfsOfHmm,
      bases.map((base) => bases.indexOf(base)),
    );
    this.asRightContext = Int32Array.from(bases.keys());
    this.asLeftContext = seen.looksLeft && !seen.looksRight ? this.alikeOnLeft() : this.asRightContext;
  }

  /** Whether the graph showed this very context. */
  hasSeen(left: number, phone: number, right: number): boolean {
    const { seen } = this;
    return seen.get(seen.looksLeft ? left : 0, phone, seen.looksRight ? right : 0) !== EPSILON;
  }

  hmmFor(window: Int32Array): number[] {
    const { centre } = this;
    const [left, phone, right] = [window[centre - 1] ?? 0, window[centre], window[centre + 1] ?? 0];
    const hmm = this.seen.get(left, phone, right);
    return hmm === EPSILON ? this.borrowing.hmmFor([left, phone, right]) : [...this.hmms.get(hmm - 1)];
  }

  /** For a left-biphone model. Phones count as alike only if the same phones were seen after each, with the same HMMs. */
  private alikeOnLeft(): Int32Array {
    const everyPhone = this.asRightContext;
    const rows = new SequenceTable();
    const firstWithRow: number[] = [];
    return everyPhone.map((left) => {
      const hmms = everyPhone.map((phone) => this.seen.get(left, phone, 0));
      if (hmms.every((hmm) => hmm === EPSILON)) return left;
      const row = rows.intern(hmms);
      firstWithRow[row] ??= left;
      return firstWithRow[row];
    });
  }
}

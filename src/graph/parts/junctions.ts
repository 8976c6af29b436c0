// A graph can be cut at its slots, so that what fills a slot is built, and replaced, on its own.
//
// - A part is one piece of such a graph: the top grammar without its separate slots, or the filling of one slot.
// - A junction is an arc by which a path leaves or enters a part. Its input label holds a symbol (begin, end, re-enter
//   or a slot) and the phonetic context across the cut. Linking joins the junctions whose contexts are equal.
// - A ghost is a made-up phone that stands for a phone in the neighbouring part. To the phones beside it, it is that
//   real phone, so they get the right HMMs with no change to C̃. Its own HMM is one arc: a junction.
//
// P̃ says a slot as two ghosts, one for any phone that the slot may begin with and one for any that it may end with.
// With triphones, "call $NAME now" has this path if the name begins with B and ends with D:
//
//     phones in P̃    K   AO   L        ghost B     ghost D        N        AW
//     HMMs           …   …    AO/L/B   $NAME L|B   re-enter D|N   D/N/AW   …
//
// The slot's own part has the ghosts L and N around its words, and so the junctions "begin L|B" and "end D|N".
import type { AcousticModel } from '../../acoustic/index.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { type JunctionCode, junctionLabel } from '../../io/junction-labels.js';

interface Ghost {
  /** The symbol of the ghost's junction. */
  symbol: number;
  /** Where the other part lies: `left` for the way in, `right` for the way out. */
  side: 'left' | 'right';
  /** The real phone that it stands for, or 0 for the utterance's edge. */
  phone: number;
  /** The junction's context, given the real phone on the ghost's other side. */
  contextWith(neighbour: number): number;
}

/** The ghosts of one part, the acoustic model extended with them, and the junctions that they give rise to. */
export class Junctions {
  /** The model's phones and the ghosts, for P̃. */
  readonly phones: SymbolTable;
  /** The label of each junction that C̃ has met. */
  readonly labels: number[] = [];
  private readonly indexOf = new Map<number, number>();
  private readonly ghosts = new Map<number, Ghost>();

  /** The ghosts are numbered after `phones`, which may have more symbols than the model's. */
  constructor(
    private readonly real: AcousticModel,
    readonly code: JunctionCode,
    /** For each phone, the one that stands for it as a left context. */
    private readonly asLeftContext: Int32Array,
    phones: SymbolTable = real.phones,
  ) {
    this.phones = phones.copy();
  }

  /** Returns the ghost's label in `phones`. */
  addGhost(ghost: Ghost): number {
    const label = this.phones.add(`#junction${this.ghosts.size}`);
    this.ghosts.set(label, ghost);
    return label;
  }

  /** The model for C̃, once all the ghosts are added. The HMM of junction `labels[i]` is the one state `~i`. */
  model(): AcousticModel {
    const { real, ghosts } = this;
    const phones = real.phones.copy();
    const [asLeftContext, asRightContext] = [this.asLeftContext, real.asRightContext].map((own) =>
      Int32Array.from({ length: this.phones.nextLabel }, (_, phone) => own[phone] ?? 0),
    );
    for (const [label, { side, phone }] of ghosts) {
      phones.add(this.phones.describe(label), label);
      (side === 'left' ? asLeftContext : asRightContext)[label] = phone;
    }
    const { contextWidth, centre, numPdfs, typicalHmmLength, states } = real;
    const asReal = asLeftContext.map((_, phone) => ghosts.get(phone)?.phone ?? phone);
    const heard = new Int32Array(contextWidth);
    const hmmFor = (window: Int32Array): number[] => {
      for (let i = 0; i < contextWidth; i++) heard[i] = asReal[window[i]];
      if (heard[centre] === window[centre]) return real.hmmFor(heard);
      const label = this.labelOf(window[centre], heard[centre - 1], heard[centre + 1]);
      if (!this.indexOf.has(label)) this.indexOf.set(label, this.labels.push(label) - 1);
      return [~(this.indexOf.get(label) as number)];
    };
    const unchanged = { contextWidth, centre, numPdfs, typicalHmmLength, states };
    return { ...unchanged, phones, asLeftContext, asRightContext, hmmFor };
  }

  /** The junction that a ghost makes between two real phones. A real phone's label stays as it is. */
  labelOf(phone: number, left = 0, right = 0): number {
    const ghost = this.ghosts.get(phone);
    if (!ghost) return phone;
    return junctionLabel(this.code, ghost.symbol, ghost.contextWith(ghost.side === 'left' ? right : left));
  }
}

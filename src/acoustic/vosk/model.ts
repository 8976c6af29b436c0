import { EPSILON } from '../../fst/fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { groupBy, median } from '../../support/arrays.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { type AcousticModel, baseName, type HmmState } from '../acoustic-model.js';
import type { ContextsSeen } from './recover-contexts.js';

type Context = [left: number, phone: number, right: number];

/** The prior likeness of two phones, which weighs as much as one observed context. */
const PRIOR = { sameButForPosition: 0.9, other: 0.1 };
/**
 * Likeness is raised to this power, so one close context outweighs many distant ones. On the Swedish model, 4 to 8 do
 * alike.
 */
const SHARPNESS = 8;

/** A Kaldi model without its tree. It takes the HMMs that one of its graphs shows, and guesses those of unseen contexts. */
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
    const bases = Array.from({ length: phones.nextLabel }, (_, phone) => baseName(phones, phone));
    const baseOf = bases.map((base) => bases.indexOf(base));
    this.borrowing = new Borrowing(seen, states, pdfsOfHmm, baseOf);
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

/**
 * Guesses the HMM that a lost tree gave a context. The contexts that were seen around the same phone vote for their
 * distributions, each by how alike its neighbours are to the wanted ones. Two neighbours are alike in so far as they
 * give the same distributions wherever both were seen. Of the states that the model has for the phone, the one with
 * the most votes wins, so the guess may join a forward distribution from one context to a loop's from another.
 */
class Borrowing {
  /** The contexts that were seen, indexed by their central phone without its word position. */
  private readonly voters: { context: Context; pdfs: number[] }[][] = [];
  private readonly statesOfPhone: Map<number, number[]>;
  /** A cache of `measureLikeness`, indexed by the place in the context and then by the phone. */
  private readonly likenesses: Float64Array[][] = [[], [], []];

  /** `pdfsOfHmm` has each state's two distributions in turn, and `baseOf` numbers phones without their positions. */
  constructor(
    private readonly seen: ContextsSeen,
    private readonly states: readonly HmmState[],
    private readonly pdfsOfHmm: number[][],
    private readonly baseOf: number[],
  ) {
    seen.forEach((left, phone, right, hmm) => {
      this.voters[baseOf[phone]] ??= [];
      this.voters[baseOf[phone]].push({ context: [left, phone, right], pdfs: pdfsOfHmm[hmm] });
    });
    this.statesOfPhone = groupBy(states.keys(), (index) => states[index].phone);
  }

  /** Costs a visit to each context in which the phone was seen. */
  hmmFor(wanted: Context): number[] {
    const [left, centre, right] = wanted.map((phone, place) => this.likenessTo(phone, place));
    const votes = new Map<number, number>();
    for (const { context, pdfs } of this.voters[this.baseOf[wanted[1]]] ?? []) {
      const weight = left[context[0]] * centre[context[1]] * right[context[2]];
      for (const pdf of pdfs) votes.set(pdf, (votes.get(pdf) ?? 0) + weight);
    }
    const [hmm, most]: number[][] = [[], []];
    for (const index of this.statesOfPhone.get(wanted[1]) as number[]) {
      const state = this.states[index];
      const total = pdfsOf(state).reduce((sum, pdf) => sum + (votes.get(pdf) ?? 0), 0);
      if (total <= (most[state.position] ?? -1)) continue;
      hmm[state.position] = index;
      most[state.position] = total;
    }
    return hmm;
  }

  private likenessTo(phone: number, place: number): Float64Array {
    this.likenesses[place][phone] ??= this.measureLikeness(phone, place);
    return this.likenesses[place][phone];
  }

  private measureLikeness(phone: number, place: number): Float64Array {
    const { seen, baseOf } = this;
    if (![seen.looksLeft, true, seen.looksRight][place]) return Float64Array.of(1);
    const [agreed, compared] = [new Float64Array(seen.numPhones), new Float64Array(seen.numPhones)];
    for (const { context, pdfs } of this.voters.flatMap((voters) =>
      voters.filter((one) => one.context[place] === phone),
    )) {
      const changed: Context = [...context];
      for (let other = 0; other < seen.numPhones; other++) {
        changed[place] = other;
        const hmm = seen.get(changed[0], changed[1], changed[2]);
        if (hmm === EPSILON) continue;
        compared[other]++;
        for (const [i, pdf] of pdfs.entries())
          if (pdf === this.pdfsOfHmm[hmm][i]) agreed[other] += 1 / pdfs.length;
      }
    }
    return agreed.map((agreement, other) => {
      const prior = baseOf[other] === baseOf[phone] ? PRIOR.sameButForPosition : PRIOR.other;
      return other === phone ? 1 : ((agreement + prior) / (compared[other] + 1)) ** SHARPNESS;
    });
  }
}

/** The distributions of a state's way out and of its loop. */
function pdfsOf({ exits: [{ pdf }], loop }: HmmState): [forward: number, loop: number] {
  return [pdf, loop?.pdf ?? pdf];
}

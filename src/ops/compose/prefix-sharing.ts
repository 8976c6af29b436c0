import type { Arcs } from '../../fst/arcs.js';
import { EPSILON } from '../../fst/fst.js';
import { ImplicitArcs } from '../../fst/implicit-fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { sumOf } from '../../fst/semiring.js';
import { IntList, MAX_LENGTH } from '../../support/arrays.js';
import { PairMap } from '../../support/pair-map.js';
import { IndexSorter } from '../../support/sort.js';
import { ensureSorted } from '../arc-sort.js';
import { Composition, EITHER_MAY_MOVE, tagOf } from './composition.js';
import { InputChains } from './input-chains.js';
import { matcherFor } from './matcher.js';

/**
 * A left state with fewer writing arcs gains nothing from a tree. A judgement, with no measurement on record: a
 * tree costs a sort, which a few arcs do not repay.
 */
const MIN_WRITING = 8;
/**
 * Nodes are named by their first match, this many to a base so that bases stay few. A judgement, with no
 * measurement on record: it is the number of tags that a bucket of `StateNumbers` holds.
 */
const MATCHES_PER_BASE = 4;
/**
 * Frequent words have several pronunciations. A judgement, with no measurement on record: it only sizes the first
 * arrays.
 */
const MATCHES_PER_ARC = 1.4;

/**
 * See `composeSharingPrefixes`. A state's matches are listed in the order of their chains, so that a node of its
 * prefix tree is just a run of that list and a depth. Bases past the right machine's states name nodes.
 *
 *     match   input chain   labels shared with the match before
 *     0       k ae b        0
 *     1       k ae t        2
 *     2       k ih t        1
 *
 * The node after `k` is (match 0, depth 1). Its run goes on while a match shares at least 1 label, so it holds all
 * three. The node after `k ae` is (match 0, depth 2), and holds the first two. No tree is ever stored.
 */
export class PrefixSharingComposition extends Composition {
  private readonly sortedLeft: PackedFst;
  private readonly chains: InputChains;
  private readonly firstNodeBase: number;
  /** Each match holds its chain as its input, its right state as its base, and its shared depth as its tag. */
  private readonly matches: ImplicitArcs;
  /** The matches of the nth pair of states that was listed are `[listBounds[n], listBounds[n + 1])`. */
  private readonly lists = new PairMap();
  private readonly listBounds = new IntList();
  private readonly unsorted = new ImplicitArcs();
  private readonly sorter = new IndexSorter();

  constructor(left: PackedFst, right: PackedFst) {
    const sortedLeft = ensureSorted(left, 'output');
    super(matcherFor(sortedLeft), right);
    this.sortedLeft = sortedLeft;
    this.chains = new InputChains(sortedLeft);
    this.firstNodeBase = right.numStates;
    const numMatches = Math.ceil(MATCHES_PER_ARC * right.numArcs);
    this.matches = new ImplicitArcs(numMatches);
    this.sizeHint = Math.min(2 * numMatches + left.numArcs, MAX_LENGTH);
    this.basesHint += Math.ceil(numMatches / MATCHES_PER_BASE);
    this.listBounds.push(0);
  }

  override final(base: number, tag: number): number {
    return base < this.firstNodeBase ? super.final(base, tag) : this.semiring.zero;
  }

  override expand(base: number, tag: number, into: ImplicitArcs): void {
    if (base < this.firstNodeBase) {
      super.expand(base, tag, into);
      return;
    }
    const begin = (base - this.firstNodeBase) * MATCHES_PER_BASE + (tag % MATCHES_PER_BASE);
    const depth = (tag / MATCHES_PER_BASE) | 0;
    const firstArc = into.length;
    const alreadyPaid = this.addBranches(begin, this.endOfRun(begin, depth), depth, into);
    for (let arc = firstArc; arc < into.length; arc++)
      into.weight[arc] = this.semiring.divide(into.weight[arc], alreadyPaid);
  }

  protected override addMatches(
    leftState: number,
    rightState: number,
    right: Arcs,
    into: ImplicitArcs,
  ): void {
    if (this.left.numWriting(leftState) < MIN_WRITING) {
      super.addMatches(leftState, rightState, right, into);
      return;
    }
    const list = this.lists.intern(leftState, rightState);
    if (list + 1 === this.listBounds.length) {
      this.findMatches(leftState, right);
      this.listMatches();
      this.listBounds.push(this.matches.length);
    }
    this.addBranches(this.listBounds.values[list], this.listBounds.values[list + 1], 0, into);
  }

  private findMatches(leftState: number, right: Arcs): void {
    const { chains, semiring } = this;
    const unsorted = this.unsorted.clear();
    for (let arc = right.begin; arc < right.end; arc++) {
      if (right.input[arc] === EPSILON) continue;
      const left = this.left.match(leftState, right.input[arc]);
      for (let match = left.begin; match < left.end; match++) {
        const weight = semiring.times(left.weight[match], right.weight[arc]);
        if (weight !== semiring.zero)
          unsorted.add(chains.ofArc[match], right.output[arc], weight, right.next[arc], 0);
      }
    }
  }

  private listMatches(): void {
    const { chains, matches } = this;
    const { input: chain, output, weight, base, length } = this.unsorted;
    const order = this.sorter.sort(0, length, chain, base);
    for (let i = 0; i < length; i++) {
      const match = order[i];
      const sharedWithPrevious = i === 0 ? 0 : chains.sharedDepth(chain[order[i - 1]], chain[match]);
      matches.add(chain[match], output[match], weight[match], base[match], sharedWithPrevious);
    }
  }

  /** Where the matches that share `depth` labels with the one at `begin` end. */
  private endOfRun(begin: number, depth: number): number {
    const { tag: sharedWithPrevious, length } = this.matches;
    let end = begin + 1;
    while (end < length && sharedWithPrevious[end] >= depth) end++;
    return end;
  }

  /** Adds the arcs that read the label at `depth` for a run of matches, and returns the matches' total weight. */
  private addBranches(begin: number, end: number, depth: number, into: ImplicitArcs): number {
    const { semiring, matches } = this;
    let total = semiring.zero;
    for (let first = begin, last = begin; first < end; first = last) {
      last = this.endOfRun(first, depth + 1);
      const weight = sumOf(semiring, matches.weight, first, last);
      total = semiring.plus(total, weight);
      if (this.writeAlike(first, last)) {
        for (let match = first; match < last; match++) this.addOwnArcs(match, depth, into);
      } else {
        const base = this.firstNodeBase + ((first / MATCHES_PER_BASE) | 0);
        const tag = (depth + 1) * MATCHES_PER_BASE + (first % MATCHES_PER_BASE);
        into.add(this.chains.label(matches.input[first], depth), EPSILON, weight, base, tag);
      }
    }
    return total;
  }

  /** Matches that write the same need not wait to write it, and so leave the tree. */
  private writeAlike(begin: number, end: number): boolean {
    const { output } = this.matches;
    for (let match = begin + 1; match < end; match++) if (output[match] !== output[begin]) return false;
    return true;
  }

  /** Takes a match out of the tree, on to the left machine's own states. */
  private addOwnArcs(match: number, depth: number, into: ImplicitArcs): void {
    const { firstArc, input, weight, next } = this.sortedLeft;
    const { matches, chains } = this;
    const output = matches.output[match];
    const rightState = matches.base[match];
    if (depth === 0) {
      const arc = chains.arc[matches.input[match]];
      into.add(input[arc], output, matches.weight[match], rightState, tagOf(next[arc], EITHER_MAY_MOVE));
      return;
    }
    const state = chains.state(matches.input[match], depth);
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const total = this.semiring.times(matches.weight[match], weight[arc]);
      into.add(input[arc], output, total, rightState, tagOf(next[arc], EITHER_MAY_MOVE));
    }
  }
}

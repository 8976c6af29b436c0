import type { Arcs } from '../../fst/arcs.js';
import { EPSILON } from '../../fst/fst.js';
import { ImplicitArcs } from '../../fst/implicit-fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { sumOf } from '../../fst/semiring.js';
import { grown, IntList, lowerBound, MAX_LENGTH } from '../../support/arrays.js';
import { ABSENT } from '../../support/hash.js';
import { PairMap } from '../../support/pair-map.js';
import { IndexSorter } from '../../support/sort.js';
import { ensureSorted } from '../arc-sort.js';
import { Composition, EITHER_MAY_MOVE, tagOf } from './composition.js';
import { InputChains, MAX_CHAIN_LENGTH } from './input-chains.js';
import { matcherFor } from './matcher.js';

/**
 * A left state with fewer writing arcs gains nothing from a tree. A judgement, with no measurement on record: a
 * tree costs a sort, which a few arcs do not repay.
 */
const MIN_WRITING = 8;
/**
 * The lists of matches are dropped once they hold this many, or four times the longest, and made again on need. A
 * state's tree is nearly always explored in one go, so that is rare. This keeps them within the processor's cache.
 */
const MAX_MATCHES_KEPT = 1 << 16;

/**
 * See `composeSharingPrefixes`. A state's matches are listed in the order of their chains, so that a node of its
 * prefix tree is just a run of that list and a depth. A node's base is its right state, and its tag is the
 * complement of its first match's chain and its depth, so that it means the same to any copy of this machine.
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
  /** Each match holds its chain as its input, its right state as its base, and its shared depth as its tag. */
  private readonly matches = new ImplicitArcs();
  /** The matches of the nth pair of states that was listed are `[listBounds[n], listBounds[n + 1])`. */
  private readonly lists = new PairMap();
  private readonly listBounds = new IntList();
  private branchWeights = new Float32Array(16);
  private longestList = 0;
  private readonly unsorted = new ImplicitArcs();
  private readonly sorter = new IndexSorter();

  constructor(left: PackedFst, right: PackedFst) {
    const sortedLeft = ensureSorted(left, 'output');
    super(matcherFor(sortedLeft), right);
    this.sortedLeft = sortedLeft;
    this.chains = new InputChains(sortedLeft);
    this.sizeHint = Math.min(3 * right.numArcs + left.numArcs, MAX_LENGTH);
    this.listBounds.push(0);
  }

  override final(base: number, tag: number): number {
    return tag >= 0 ? super.final(base, tag) : this.semiring.zero;
  }

  override expand(base: number, tag: number, into: ImplicitArcs): void {
    if (tag >= 0) {
      super.expand(base, tag, into);
      return;
    }
    const chain = (~tag / MAX_CHAIN_LENGTH) | 0;
    const depth = ~tag % MAX_CHAIN_LENGTH;
    const list = this.listOf(this.chains.state(chain, 0), base);
    const bounds = this.listBounds.values;
    const begin = lowerBound(this.matches.input, bounds[list], bounds[list + 1], chain);
    const firstArc = into.length;
    const alreadyPaid = this.addBranches(base, begin, this.endOfRun(begin, depth), depth, into);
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
    const list = this.listOf(leftState, rightState);
    this.addBranches(rightState, this.listBounds.values[list], this.listBounds.values[list + 1], 0, into);
  }

  /** The number of the list of a pair of states' matches, which is made if it is not kept. */
  private listOf(leftState: number, rightState: number): number {
    const { lists, listBounds, matches } = this;
    const kept = lists.get(leftState, rightState);
    if (kept !== ABSENT) return kept;
    if (matches.length > Math.max(MAX_MATCHES_KEPT, 4 * this.longestList)) {
      lists.clear();
      matches.clear();
      listBounds.length = 1;
    }
    this.findMatches(leftState, this.right.arcs(rightState));
    this.listMatches();
    this.longestList = Math.max(this.longestList, this.unsorted.length);
    listBounds.push(matches.length);
    return lists.intern(leftState, rightState);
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

  /** Adds the arcs that read the label at `depth` for a run of matches, and returns what the arcs before them have paid. */
  private addBranches(
    rightState: number,
    begin: number,
    end: number,
    depth: number,
    into: ImplicitArcs,
  ): number {
    const { semiring, matches } = this;
    let numBranches = 0;
    for (let first = begin, last = begin; first < end; first = last) {
      last = this.endOfRun(first, depth + 1);
      const weight = sumOf(semiring, matches.weight, first, last);
      if (numBranches === this.branchWeights.length)
        this.branchWeights = grown(this.branchWeights, numBranches + 1);
      this.branchWeights[numBranches++] = weight;
      if (this.writeAlike(first, last)) {
        for (let match = first; match < last; match++) this.addOwnArcs(match, depth, into);
      } else {
        const chain = matches.input[first];
        const node = ~(chain * MAX_CHAIN_LENGTH + depth + 1);
        into.add(this.chains.label(chain, depth), EPSILON, weight, rightState, node);
      }
    }
    return depth === 0 ? semiring.one : sumOf(semiring, this.branchWeights, 0, numBranches);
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

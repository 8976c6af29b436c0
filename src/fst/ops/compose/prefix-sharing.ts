import { IntList, lowerBound, MAX_LENGTH, warmAt } from '../../../support/arrays.js';
import { ABSENT } from '../../../support/hash.js';
import { PairMap } from '../../../support/pair-map.js';
import { SCRATCH_LENGTH } from '../../../support/scratch.js';
import { IndexSorter } from '../../../support/sort.js';
import type { Arcs } from '../../arcs.js';
import { EPSILON } from '../../fst.js';
import { type ImplicitArcs, ScratchArcs } from '../../implicit-fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { sumOf } from '../../semiring.js';
import { ensureSorted } from '../arc-sort.js';
import { Composition, EITHER_MAY_MOVE, tagOf } from './composition.js';
import { END_OF_CHAIN, findInputChains, type InputChains, STATE, STEP } from './input-chains.js';
import { matcherFor } from './matcher.js';

/** A left state with fewer writing arcs gets no prefix tree: the tree costs a sort, which a few arcs do not repay. */
const MIN_WRITING = 8;
/**
 * The lists of matches are dropped once they hold this many, or four times the longest, and made again on need. A
 * state's tree is nearly always explored in one go, so that is rare. This keeps them within the processor's cache.
 */
const MAX_MATCHES_KEPT = 1 << 16;

/**
 * See `composeSharingPrefixes`. A match is a left arc that writes what a right arc reads, and its chain is the input
 * that must follow (see `InputChains`). A state's matches are listed in the order of their chains, so that a node of its
 * prefix tree is just a run of that list and a depth. A node's base is its right state, and its tag is the
 * complement of the step that its first match takes next, so that it means the same to any copy of this machine.
 *
 *     match   input chain   labels shared with the match before
 *     0       k ae b        0
 *     1       k ae t        2
 *     2       k ih t        1
 *
 * The node after `k` is (match 0, depth 1). Its run goes on while a match shares at least 1 label, so it holds all
 * three. The node after `k ae` is (match 0, depth 2), and holds the first two. No tree is ever stored.
 *
 * The hottest methods are closures, for the reason that `scratch.ts` gives.
 */
export class PrefixSharingComposition extends Composition {
  private readonly sortedLeft: PackedFst;
  private readonly chains: InputChains;
  /** Each match holds its chain as its input, its right state as its base, and its shared depth as its tag. */
  private readonly matches: ImplicitArcs;
  /** The matches of the nth pair of states that was listed are `[listBounds[n], listBounds[n + 1])`. */
  private readonly lists = new PairMap();
  private readonly listBounds = new IntList();
  private longestList = 0;
  private readonly unsorted: ImplicitArcs;
  private readonly sorter = new IndexSorter();

  /** `chains` can be given if they are known, and `left` is sorted by output. */
  constructor(left: PackedFst, right: PackedFst, chains?: InputChains) {
    const sortedLeft = ensureSorted(left, 'output');
    super(matcherFor(sortedLeft), right);
    this.sortedLeft = sortedLeft;
    this.chains = chains ?? findInputChains(sortedLeft);
    this.sizeHint = Math.min(3 * right.numArcs + left.numArcs, MAX_LENGTH);
    this.matches = new ScratchArcs(Math.min(this.sizeHint, 2 * SCRATCH_LENGTH));
    this.unsorted = new ScratchArcs(Math.min(this.sizeHint, SCRATCH_LENGTH));
    this.listBounds.push(0);
  }

  override final(base: number, tag: number): number {
    return tag >= 0 ? super.final(base, tag) : this.semiring.zero;
  }

  override expand(base: number, tag: number, into: ImplicitArcs): void {
    if (tag >= 0) super.expand(base, tag, into);
    else this.expandNode(base, ~tag, into);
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
    const bounds = this.listBounds.values;
    this.addBranches(rightState, bounds[list], bounds[list + 1], 0, this.semiring.one, into);
  }

  private readonly expandNode = (rightState: number, step: number, into: ImplicitArcs): void => {
    const { steps } = this.chains;
    const { matches } = this;
    let chain = step;
    while (steps[chain - STEP] !== END_OF_CHAIN) chain -= STEP;
    const depth = (step - chain) / STEP;
    const list = this.listOf(steps[chain + STATE], rightState);
    const bounds = this.listBounds.values;
    const begin = lowerBound(matches.input, bounds[list], bounds[list + 1], chain);
    const end = this.endOfRun(begin, depth);
    this.addBranches(rightState, begin, end, depth, sumOf(this.semiring, matches.weight, begin, end), into);
  };

  /** The number of the list of a pair of states' matches, which is made if it is not kept. */
  private listOf(leftState: number, rightState: number): number {
    const kept = this.lists.get(leftState, rightState);
    return kept === ABSENT ? this.makeList(leftState, rightState) : kept;
  }

  private makeList(leftState: number, rightState: number): number {
    const { lists, listBounds, matches } = this;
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

  private readonly findMatches = (leftState: number, right: Arcs): void => {
    const { chains, semiring, sortedLeft } = this;
    const unsorted = this.unsorted.clear();
    for (let arc = right.begin; arc < right.end; arc++) {
      if (right.input[arc] === EPSILON) continue;
      const { begin, end } = this.left.match(leftState, right.input[arc]);
      for (let match = begin; match < end; match++) {
        const weight = semiring.times(sortedLeft.weight[match], right.weight[arc]);
        if (weight !== semiring.zero)
          unsorted.add(chains.ofArc[match], right.output[arc], weight, right.next[arc], 0);
      }
    }
  };

  private readonly listMatches = (): void => {
    const { input: chain, output, weight, base, length } = this.unsorted;
    warmAt(this.chains.steps, chain, 0, length);
    const order = this.sorter.sort(0, length, chain, base);
    for (let i = 0; i < length; i++) {
      const match = order[i];
      const sharedWithPrevious = i === 0 ? 0 : this.sharedDepth(chain[order[i - 1]], chain[match]);
      this.matches.add(chain[match], output[match], weight[match], base[match], sharedWithPrevious);
    }
  };

  /** The length of two chains' common prefix, not counting either's last label, on which it must leave the tree. */
  private sharedDepth(one: number, other: number): number {
    const { steps } = this.chains;
    let depth = 0;
    for (let a = one, b = other; steps[a] === steps[b]; a += STEP, b += STEP, depth++)
      if (steps[a + STEP] === END_OF_CHAIN || steps[b + STEP] === END_OF_CHAIN) break;
    return depth;
  }

  /** Where the matches that share `depth` labels with the one at `begin` end. */
  private endOfRun(begin: number, depth: number): number {
    const { tag: sharedWithPrevious, length } = this.matches;
    let end = begin + 1;
    while (end < length && sharedWithPrevious[end] >= depth) end++;
    return end;
  }

  /** Adds the arcs that read the label at `depth` for a run of matches. `paid` is the weight pushed to earlier arcs. */
  private readonly addBranches = (
    rightState: number,
    begin: number,
    end: number,
    depth: number,
    paid: number,
    into: ImplicitArcs,
  ): void => {
    const { semiring } = this;
    const { input: chain, output, weight, tag: sharedWithPrevious } = this.matches;
    for (let first = begin, last = begin + 1; first < end; first = last++) {
      let writeAlike = true;
      for (; last < end && sharedWithPrevious[last] > depth; last++)
        writeAlike &&= output[last] === output[first];
      // Matches that write the same need not wait to write it, and so leave the tree.
      if (writeAlike) {
        for (let match = first; match < last; match++) this.addOwnArcs(match, depth, paid, into);
      } else {
        const step = chain[first] + STEP * depth;
        const total = semiring.divide(sumOf(semiring, weight, first, last), paid);
        into.add(this.chains.steps[step], EPSILON, total, rightState, ~(step + STEP));
      }
    }
  };

  /** Takes a match out of the tree, on to the left machine's own states. */
  private readonly addOwnArcs = (match: number, depth: number, paid: number, into: ImplicitArcs): void => {
    const { firstArc, input, weight, next } = this.sortedLeft;
    const { matches, semiring } = this;
    const { steps } = this.chains;
    const output = matches.output[match];
    const rightState = matches.base[match];
    const unpaid = semiring.divide(matches.weight[match], paid);
    const step = matches.input[match] + STEP * depth;
    const isLast = steps[step + STEP] === END_OF_CHAIN;
    if (!isLast || depth === 0) {
      const leftState = isLast ? next[steps[step - STEP + STATE]] : steps[step + STEP + STATE];
      into.add(steps[step], output, unpaid, rightState, tagOf(leftState, EITHER_MAY_MOVE));
      return;
    }
    const state = steps[step + STATE];
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const total = semiring.times(unpaid, weight[arc]);
      into.add(input[arc], output, total, rightState, tagOf(next[arc], EITHER_MAY_MOVE));
    }
  };
}

import { accumulate, IntList } from '../../../support/arrays.js';
import type { PackedFst } from '../../packed-fst.js';
import type { Quantizer } from '../../quantizer.js';
import type { MergeCandidates } from './candidates.js';

/**
 * Splits groups of merge candidates until the states of each block are equivalent. After the first round only the
 * predecessors of states that changed block are looked at again, and the largest piece of a split never changes
 * block, so a state moves O(log V) times, as in Hopcroft's algorithm.
 *
 * Say that {1, 4} and {2, 5} are blocks, with 1 -a-> 2 and 4 -a-> 5. If 2 and 5 turn out to differ, one moves to a
 * new block. Its predecessor becomes a suspect, and {1, 4} splits in turn.
 */
export class Refinement {
  /** Its items are indices into `states`. */
  private readonly partition: Partition;
  private readonly states: Int32Array;
  /** The items with an arc into item `i` are `predecessor[firstPredecessor[i]…firstPredecessor[i + 1])`. */
  private firstPredecessor = new Int32Array(0);
  private predecessor = new Int32Array(0);
  private readonly cuts = new IntList();
  private readonly moved = new IntList();

  /** `itemOf` is scratch space with a place for each state. */
  constructor(
    private readonly fst: PackedFst,
    private readonly quantizer: Quantizer,
    candidates: MergeCandidates,
    private readonly itemOf: Int32Array,
  ) {
    this.states = candidates.states;
    this.partition = new Partition(candidates.groupOf, candidates.numGroups);
    itemOf.fill(-1);
    for (let item = 0; item < this.states.length; item++) itemOf[this.states[item]] = item;
    this.indexPredecessors();
  }

  /** Numbers the classes of equivalent states in order of first appearance, reusing the scratch space. */
  classes(): Int32Array {
    const { partition, itemOf } = this;
    this.settle();
    const classOfBlock = new Int32Array(partition.numBlocks).fill(-1);
    let numClasses = 0;
    for (let state = 0; state < itemOf.length; state++) {
      if (itemOf[state] < 0) {
        itemOf[state] = numClasses++;
      } else {
        const block = partition.blockOf[itemOf[state]];
        if (classOfBlock[block] < 0) classOfBlock[block] = numClasses++;
        itemOf[state] = classOfBlock[block];
      }
    }
    return itemOf;
  }

  /** Lists the states that are equivalent to an earlier one, in order, and for each the first state of its class. */
  merges(): { removed: Int32Array; standIns: Int32Array } {
    const { partition, states, itemOf } = this;
    this.settle();
    const { blockOf } = partition;
    const firstOfBlock = new Int32Array(partition.numBlocks).fill(itemOf.length);
    for (let item = 0; item < states.length; item++)
      firstOfBlock[blockOf[item]] = Math.min(firstOfBlock[blockOf[item]], states[item]);
    const removed = states.filter((state, item) => state !== firstOfBlock[blockOf[item]]).sort();
    return { removed, standIns: removed.map((state) => firstOfBlock[blockOf[itemOf[state]]]) };
  }

  private settle(): void {
    const { partition } = this;
    for (let blocks = partition.takeSuspectBlocks(); blocks.length > 0; ) {
      for (let i = 0; i < blocks.length; i++) this.refine(blocks[i]);
      blocks = partition.takeSuspectBlocks();
    }
  }

  private refine(block: number): void {
    const { partition, cuts, moved } = this;
    const { items } = partition;
    const begin = partition.begin[block];
    const suspectsEnd = partition.suspectsEnd[block];
    cuts.length = 0;
    cuts.push(begin);
    if (!this.allAlike(begin, suspectsEnd)) {
      if (suspectsEnd - begin > 2) partition.sortSuspects(block, (a, b) => this.compare(a, b));
      for (let at = begin + 1; at < suspectsEnd; at++) {
        if (this.compare(items[at - 1], items[at]) !== 0) cuts.push(at);
      }
    }
    // A suspect has an arc into a new block and the others have none, so they always separate.
    cuts.push(suspectsEnd);
    if (suspectsEnd < partition.end[block]) cuts.push(partition.end[block]);

    moved.length = 0;
    partition.split(block, cuts, moved);
    for (let i = 0; i < moved.length; i++) {
      const item = moved.values[i];
      for (let at = this.firstPredecessor[item]; at < this.firstPredecessor[item + 1]; at++) {
        partition.suspect(this.predecessor[at]);
      }
    }
  }

  private allAlike(begin: number, end: number): boolean {
    const { items } = this.partition;
    for (let at = begin + 1; at < end; at++) if (this.compare(items[begin], items[at]) !== 0) return false;
    return true;
  }

  /** Orders two items by final weight, then by their arcs' labels, weights and blocks entered. */
  private compare(itemA: number, itemB: number): number {
    const { firstArc, input, output, weight, next, finalWeight } = this.fst;
    const stateA = this.states[itemA];
    const stateB = this.states[itemB];
    let order =
      this.fst.outDegree(stateA) - this.fst.outDegree(stateB) ||
      this.compareWeights(finalWeight[stateA], finalWeight[stateB]);
    for (let a = firstArc[stateA], b = firstArc[stateB]; order === 0 && a < firstArc[stateA + 1]; a++, b++) {
      order =
        input[a] - input[b] ||
        output[a] - output[b] ||
        this.compareWeights(weight[a], weight[b]) ||
        (next[a] === next[b] ? 0 : this.blockOf(next[a]) - this.blockOf(next[b]));
    }
    return order;
  }

  private compareWeights(a: number, b: number): number {
    if (a === b || this.quantizer.quantize(a) === this.quantizer.quantize(b)) return 0;
    return a < b ? -1 : 1;
  }

  /** A state that is no merge candidate is a block of its own, told apart by a negative number. */
  private blockOf(state: number): number {
    const item = this.itemOf[state];
    return item < 0 ? ~state : this.partition.blockOf[item];
  }

  private indexPredecessors(): void {
    const { firstArc, next } = this.fst;
    const { states, itemOf } = this;
    const sources = new IntList(states.length);
    const targets = new IntList(states.length);
    const first = new Int32Array(states.length + 2);
    for (let item = 0; item < states.length; item++) {
      for (let arc = firstArc[states[item]]; arc < firstArc[states[item] + 1]; arc++) {
        const target = itemOf[next[arc]];
        if (target < 0) continue;
        sources.push(item);
        targets.push(target);
        first[target + 2]++;
      }
    }
    accumulate(first);
    this.predecessor = new Int32Array(sources.length);
    for (let i = 0; i < sources.length; i++)
      this.predecessor[first[targets.values[i] + 1]++] = sources.values[i];
    this.firstPredecessor = first;
  }
}

/**
 * A partition of the items 0…n-1 into blocks that can only be split. A block's items lie side by side in
 * `items`, the suspects first: those that may no longer belong with the rest.
 */
class Partition {
  readonly items: Int32Array;
  readonly blockOf: Int32Array;
  readonly begin: Int32Array;
  readonly suspectsEnd: Int32Array;
  readonly end: Int32Array;
  numBlocks: number;
  private readonly position: Int32Array;
  private suspectBlocks = new IntList();

  /** Starts from the given blocks, with every item a suspect. */
  constructor(blockOf: Int32Array, numBlocks: number) {
    const size = blockOf.length;
    this.blockOf = blockOf;
    this.numBlocks = numBlocks;
    this.items = new Int32Array(size);
    this.position = new Int32Array(size);
    this.begin = new Int32Array(size + 1);
    for (let item = 0; item < size; item++) this.begin[blockOf[item] + 1]++;
    accumulate(this.begin.subarray(0, numBlocks + 1));
    this.end = new Int32Array(size);
    this.end.set(this.begin.subarray(0, numBlocks));
    for (let item = 0; item < size; item++) this.place(item, this.end[blockOf[item]]++);
    this.suspectsEnd = new Int32Array(size);
    this.suspectsEnd.set(this.end.subarray(0, numBlocks));
    for (let block = 0; block < numBlocks; block++) this.suspectBlocks.push(block);
  }

  /** The blocks that have gained their first suspect since the last call. */
  takeSuspectBlocks(): Int32Array {
    const blocks = this.suspectBlocks.view();
    this.suspectBlocks = new IntList();
    return blocks;
  }

  suspect(item: number): void {
    const block = this.blockOf[item];
    const boundary = this.suspectsEnd[block];
    if (this.position[item] < boundary || this.end[block] - this.begin[block] === 1) return;
    if (boundary === this.begin[block]) this.suspectBlocks.push(block);
    this.place(this.items[boundary], this.position[item]);
    this.place(item, boundary);
    this.suspectsEnd[block]++;
  }

  sortSuspects(block: number, compare: (a: number, b: number) => number): void {
    const begin = this.begin[block];
    const end = this.suspectsEnd[block];
    this.items.subarray(begin, end).sort(compare);
    for (let at = begin; at < end; at++) this.position[this.items[at]] = at;
  }

  /**
   * Splits `block` into the runs between neighbouring `cuts`, which begin and end with its own bounds, and
   * clears its suspects. The longest run keeps the block's number; the items of the others go into `moved`.
   */
  split(block: number, cuts: IntList, moved: IntList): void {
    const cut = cuts.values;
    let longest = 0;
    for (let run = 1; run < cuts.length - 1; run++) {
      if (cut[run + 1] - cut[run] > cut[longest + 1] - cut[longest]) longest = run;
    }
    for (let run = 0; run < cuts.length - 1; run++) {
      const piece = run === longest ? block : this.numBlocks++;
      this.begin[piece] = cut[run];
      this.suspectsEnd[piece] = cut[run];
      this.end[piece] = cut[run + 1];
      if (piece === block) continue;
      for (let at = cut[run]; at < cut[run + 1]; at++) {
        this.blockOf[this.items[at]] = piece;
        moved.push(this.items[at]);
      }
    }
  }

  private place(item: number, at: number): void {
    this.items[at] = item;
    this.position[item] = at;
  }
}

import { Heap } from '../../support/heap.js';

/** The states whose distance has changed. The order they come out in decides the speed, never the result. */
export interface StateQueue {
  readonly size: number;
  /** How many times all that was waiting has been taken, for a queue that may go round for ever. */
  readonly round: number;
  add(state: number): void;
  take(): number;
}

/** First in, first out, holding each state at most once. It suits any semiring. */
export class FifoQueue implements StateQueue {
  size = 0;
  round = 0;
  private leftInRound = 0;
  private head = 0;
  private readonly ring: Int32Array;
  private readonly isWaiting: Uint8Array;

  constructor(numStates: number) {
    this.ring = new Int32Array(numStates);
    this.isWaiting = new Uint8Array(numStates);
  }

  add(state: number): void {
    if (this.isWaiting[state]) return;
    this.isWaiting[state] = 1;
    const at = this.head + this.size++;
    this.ring[at < this.ring.length ? at : at - this.ring.length] = state;
  }

  take(): number {
    if (this.leftInRound-- === 0) {
      this.leftInRound = this.size - 1;
      this.round++;
    }
    const state = this.ring[this.head];
    if (++this.head === this.ring.length) this.head = 0;
    this.size--;
    this.isWaiting[state] = 0;
    return state;
  }
}

/** Least key first. A state that is added again comes out again. */
export class PriorityQueue implements StateQueue {
  readonly round = 0;
  private readonly heap = new Heap();

  constructor(private readonly keyOf: (state: number) => number) {}

  get size(): number {
    return this.heap.size;
  }

  add(state: number): void {
    this.heap.push(state, this.keyOf(state));
  }

  take(): number {
    return this.heap.pop();
  }
}

/** A given order, in which no state is added after its turn has passed. */
export class OrderedQueue implements StateQueue {
  size = 0;
  readonly round = 0;
  private turn = 0;
  private readonly isWaiting: Uint8Array;

  constructor(private readonly order: Int32Array) {
    this.isWaiting = new Uint8Array(order.length);
  }

  add(state: number): void {
    this.size += 1 - this.isWaiting[state];
    this.isWaiting[state] = 1;
  }

  take(): number {
    while (!this.isWaiting[this.order[this.turn]]) this.turn++;
    this.size--;
    return this.order[this.turn++];
  }
}

import { LimitError } from './errors.js';

type NumberArray = Uint8Array | Uint16Array | Int32Array | Float32Array | Float64Array;

/** Indices are kept in 32-bit integers. */
export const MAX_LENGTH = 2 ** 31 - 1;

export function requireIndexable(length: number): void {
  if (length <= MAX_LENGTH) return;
  throw new LimitError({
    cause: `a machine needs more than ${MAX_LENGTH} states or arcs`,
    remedy: 'Use a smaller grammar',
  });
}

/** A copy of `array` with room for at least `length` elements. Doubling keeps appends linear. */
export function grown<T extends NumberArray>(array: T, length: number): T {
  requireIndexable(length);
  const capacity = Math.min(Math.max(length, 2 * array.length, 16), MAX_LENGTH);
  const copy = allocate(array.constructor as unknown as ArrayType<T>, capacity);
  copy.set(array);
  return copy;
}

/** The largest shared array, since a message between threads keeps only 32 bits of an array's offset and length. */
export const MAX_SHARED_BYTES = 2 ** 32 - 4;
/**
 * glibc keeps a freed block of up to 32 MiB for itself, which on the full English graph came to 170 MB. A large
 * array therefore reserves more than that. What it never touches costs nothing.
 */
const ALWAYS_MAPPED_BYTES = 2 ** 25 + 2 ** 12;
const RETURNED_FROM_BYTES = 4e6;

interface ArrayType<T> {
  new (length: number): T;
  BYTES_PER_ELEMENT: number;
}

export function allocate<T extends NumberArray>(Type: ArrayType<T>, length: number, isShared = false): T {
  const numBytes = length * Type.BYTES_PER_ELEMENT;
  if (isShared && numBytes > MAX_SHARED_BYTES) {
    const cause = `a stage of the build needs more than ${MAX_SHARED_BYTES / 4} states or arcs`;
    throw new LimitError({ cause, remedy: 'Use a smaller grammar' });
  }
  if (!isShared && numBytes < RETURNED_FROM_BYTES) return new Type(length);
  const reserved = numBytes >= RETURNED_FROM_BYTES ? Math.max(numBytes, ALWAYS_MAPPED_BYTES) : numBytes;
  return Reflect.construct(Type, [
    isShared ? new SharedArrayBuffer(reserved) : new ArrayBuffer(reserved),
    0,
    length,
  ]);
}

/**
 * Turns counts kept at `offsets[key + 1]` into the offset at which each key's run starts. Runs of 2, 0 and 3 items
 * turn [0, 2, 0, 3] into [0, 2, 2, 5].
 */
export function accumulate(offsets: Int32Array): void {
  for (let i = 1; i < offsets.length; i++) offsets[i] += offsets[i - 1];
}

/** The first index in `[begin, end)` of a sorted array whose value is at least `value`, or `end`. */
export function lowerBound(sorted: Int32Array, begin: number, end: number, value: number): number {
  let low = begin;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A growable list of 32-bit integers, also used as a stack. */
export class IntList {
  values: Int32Array;
  length = 0;

  constructor(capacity = 16) {
    this.values = new Int32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  /** Makes room for `count` more, for a loop that fills `values` itself. */
  reserve(count: number): void {
    if (this.length + count > this.values.length) this.values = grown(this.values, this.length + count);
  }

  pop(): number {
    return this.values[--this.length];
  }

  /** Sets the length, leaving the contents undefined. */
  resize(length: number): void {
    if (length > this.values.length)
      this.values = new Int32Array(Math.max(length, Math.min(2 * this.values.length, MAX_LENGTH)));
    this.length = length;
  }

  /** The contents, without a copy. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

export function joinArrays(arrays: Int32Array[]): Int32Array {
  const joined = new Int32Array(arrays.reduce((sum, array) => sum + array.length, 0));
  let at = 0;
  for (const array of arrays) {
    joined.set(array, at);
    at += array.length;
  }
  return joined;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Words in a line of the processor's cache. */
const CACHE_LINE = 16;
/** A prefetching loop stores its sum here, so that the compiler cannot drop the loop. */
const warmed = new Int32Array(1);

/**
 * Prefetches a range of an array. Read in order, a cache line costs a twentieth of a cache miss, so this pays if more
 * than a few of the lines will be needed.
 */
export function warm(array: Int32Array, begin = 0, end = array.length): void {
  let sum = 0;
  for (let at = begin; at < end; at += CACHE_LINE) sum ^= array[at];
  warmed[0] = sum;
}

/** Prefetches the elements that `indices[begin…end)` name. No read depends on another, so the cache misses overlap. */
export function warmAt(array: Int32Array, indices: Int32Array, begin: number, end: number): void {
  let sum = 0;
  for (let at = begin; at < end; at++) sum ^= array[indices[at]];
  warmed[0] = sum;
}

/** The same memory, as integers. */
export function asWords({ buffer, byteOffset, length }: Int32Array | Float32Array): Int32Array {
  return new Int32Array(buffer, byteOffset, length);
}

/** The items that share each key, in their order. Node 20 lacks `Map.groupBy`. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

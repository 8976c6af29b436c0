import { allocate } from '../support/arrays.js';
import { type FstColumns, PackedFst } from './packed-fst.js';
import { LOG, TROPICAL } from './semiring.js';

/** A stored machine whose weights are costs, as plain data in shared memory. Sending it to a thread copies nothing. */
export interface SharedFst extends Omit<FstColumns, 'semiring'> {
  readonly isLog: boolean;
}

/** Copies only the columns that are not in shared memory yet. */
export function share(fst: PackedFst): SharedFst {
  const shared = <T extends Int32Array | Float32Array>(column: T): T => {
    if (column.buffer instanceof SharedArrayBuffer) return column;
    const copy = allocate(column.constructor as never, column.length, true) as T;
    copy.set(column);
    return copy;
  };
  return {
    isLog: fst.semiring === LOG,
    start: fst.start,
    finalWeight: shared(fst.finalWeight),
    firstArc: shared(fst.firstArc),
    input: shared(fst.input),
    output: shared(fst.output),
    weight: shared(fst.weight),
    next: shared(fst.next),
  };
}

/** Wraps the shared columns without copying them, so that a change in place shows on every thread. */
export function attach(shared: SharedFst): PackedFst {
  return new PackedFst({ ...shared, semiring: shared.isLog ? LOG : TROPICAL });
}

export function buffersOf(fst: SharedFst): ArrayBufferLike[] {
  const { finalWeight, firstArc, input, output, weight, next } = fst;
  return [finalWeight, firstArc, input, output, weight, next].map((column) => column.buffer);
}

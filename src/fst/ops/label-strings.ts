import { IntList } from '../../support/arrays.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { EPSILON } from '../fst.js';

export const EMPTY_STRING = EPSILON;

/**
 * Strings of labels, each named by one integer so that equal strings compare equal. Nearly all hold one label or
 * none and are named by that label, with no look-up. Longer ones get negative names.
 *
 * So "" is 0, the string of the one label 7 is 7, and the first longer string met, say "7 9", is ~0, which is -1.
 */
export class LabelStrings {
  private readonly long = new SequenceTable();
  private readonly scratch = new IntList();

  length(string: number): number {
    return string < 0 ? this.long.length(~string) : Math.min(string, 1);
  }

  /** Whether it has more labels than an arc can write. */
  isLong(string: number): boolean {
    return string < 0;
  }

  at(string: number, position: number): number {
    return string < 0 ? this.long.item(~string, position) : string;
  }

  /** The first label, or ε for the empty string. */
  first(string: number): number {
    return this.at(string, 0);
  }

  /** All but the first label. */
  rest(string: number): number {
    return string < 0 ? this.slice(string, 1, this.length(string)) : EMPTY_STRING;
  }

  slice(string: number, begin: number, end: number): number {
    this.scratch.length = 0;
    this.append(string, begin, end);
    return this.internScratch();
  }

  concat(a: number, b: number): number {
    if (a === EMPTY_STRING) return b;
    if (b === EMPTY_STRING) return a;
    this.scratch.length = 0;
    this.append(a, 0, this.length(a));
    this.append(b, 0, this.length(b));
    return this.internScratch();
  }

  commonPrefix(a: number, b: number): number {
    if (a === b) return a;
    const limit = Math.min(this.length(a), this.length(b));
    let length = 0;
    while (length < limit && this.at(a, length) === this.at(b, length)) length++;
    return this.slice(a, 0, length);
  }

  labels(string: number): number[] {
    return Array.from({ length: this.length(string) }, (_, position) => this.at(string, position));
  }

  private append(string: number, begin: number, end: number): void {
    for (let position = begin; position < end; position++) this.scratch.push(this.at(string, position));
  }

  private internScratch(): number {
    const { values, length } = this.scratch;
    if (length < 2) return length === 0 ? EMPTY_STRING : values[0];
    return ~this.long.intern(values, length);
  }
}

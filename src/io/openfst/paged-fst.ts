import { Arcs } from '../../fst/arcs.js';
import type { SizedFst } from '../../fst/fst.js';
import type { Semiring } from '../../fst/semiring.js';
import { arcFault, finalFault } from '../fst-faults.js';
import {
  ARC_WORDS,
  type ConstFile,
  FINAL_WEIGHT,
  FIRST_ARC,
  INPUT,
  NEXT,
  NUM_ARCS,
  OUTPUT,
  ROW_WORDS,
  WEIGHT,
} from './const-file.js';

/** About 4 kB of a graph. Scoring a sentence on a large graph reads half as much as with pages of 256 states. */
const PAGE_STATES = 64;
const DEFAULT_CACHE_BYTES = 128_000_000;

/** The rows of a page's states and then their arcs, as the file has them, seen as integers and as floats. */
interface Page {
  words: Int32Array;
  floats: Float32Array;
  /** Where the file's arc 0 would be in `words`. */
  arcsAt: number;
}

/**
 * A machine that stays in its file, and is read a page at a time as its states are asked for. When the pages in
 * memory pass `cacheBytes`, the oldest go.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 4.1.
 */
export class PagedFst implements SizedFst {
  readonly semiring: Semiring;
  readonly start: number;
  readonly numStates: number;
  readonly numArcs: number;
  readonly sizeHint: number;
  /** The cached pages by their numbers, oldest first. */
  private readonly pages = new Map<number, Page>();
  private readonly oldestFirst = this.pages.entries();
  private usedBytes = 0;
  private readonly expanded = Arcs.withCapacity();

  constructor(
    private readonly file: ConstFile,
    private readonly cacheBytes = DEFAULT_CACHE_BYTES,
  ) {
    const { semiring, start, numStates, numArcs } = file.header;
    this.semiring = semiring;
    this.start = start;
    this.numStates = numStates;
    this.numArcs = numArcs;
    this.sizeHint = numArcs;
  }

  final(state: number): number {
    const weight = this.pageOf(state).floats[ROW_WORDS * (state % PAGE_STATES) + FINAL_WEIGHT];
    const fault = finalFault(state, weight);
    return fault ? this.file.corrupt(fault) : weight;
  }

  arcs(state: number): Arcs {
    const { words, floats, arcsAt } = this.pageOf(state);
    const row = ROW_WORDS * (state % PAGE_STATES);
    const first = arcsAt + ARC_WORDS * words[row + FIRST_ARC];
    const arcs = this.expanded.clear();
    for (let at = first; at < first + ARC_WORDS * words[row + NUM_ARCS]; at += ARC_WORDS) {
      const input = words[at + INPUT];
      const output = words[at + OUTPUT];
      const next = words[at + NEXT];
      const fault = arcFault(state, input, output, floats[at + WEIGHT], next, this.numStates);
      if (fault) this.file.corrupt(fault);
      arcs.add(input, output, floats[at + WEIGHT], next);
    }
    return arcs;
  }

  private pageOf(state: number): Page {
    const number = Math.floor(state / PAGE_STATES);
    return this.pages.get(number) ?? this.load(number);
  }

  private load(number: number): Page {
    const begin = number * PAGE_STATES;
    const { rows, arcs } = this.file.read(begin, Math.min(begin + PAGE_STATES, this.numStates));
    const words = new Int32Array(rows.length + arcs.length);
    words.set(rows);
    words.set(arcs, rows.length);
    for (this.usedBytes += words.byteLength; this.usedBytes > this.cacheBytes && this.pages.size > 0; ) {
      const [oldest, page] = this.oldestFirst.next().value as [number, Page];
      this.pages.delete(oldest);
      this.usedBytes -= page.words.byteLength;
    }
    const page = {
      words,
      floats: new Float32Array(words.buffer),
      arcsAt: rows.length - ARC_WORDS * rows[FIRST_ARC],
    };
    this.pages.set(number, page);
    return page;
  }
}

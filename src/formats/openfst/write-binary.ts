import type { Arcs } from '../../fst/arcs.js';
import { EPSILON, type SizedFst } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { isSorted } from '../../ops/arc-sort.js';
import { grown } from '../../support/arrays.js';
import { arcTypeOf, int32, int64, text } from './fields.js';
import {
  ARC_BYTES,
  CONST_STATE_BYTES,
  FILE_VERSION,
  FST_MAGIC,
  type FstType,
  HAS_INPUT_SYMBOLS,
  HAS_OUTPUT_SYMBOLS,
  INPUT_SORTED,
  OUTPUT_SORTED,
  VECTOR_STATE_BYTES,
} from './layout.js';
import { encodeStoredSymbols } from './stored-symbols.js';

/** Properties that follow from the type. OpenFst works out on need any others that a file leaves unknown. */
const EXPANDED = 1;
const MUTABLE = 2;
/** A judgement, which trades the number of system calls against the buffer's size. */
const CHUNK_WORDS = 1 << 18;

/** The bytes of an OpenFst file. Two buffers take turns, so a chunk is valid until two more are asked for. */
export function* encodeOpenFst(labelled: LabelledFst, type: FstType): Generator<Uint8Array> {
  yield encodeHead(labelled, type, sortedness(labelled.fst));
  if (type === 'const') yield* encodeConstStates(labelled.fst);
  yield* encodeArcs(labelled.fst, type);
}

/** Unless both headers declare it, OpenFst's composition searches only one side, which can take thirty times as long. */
function sortedness(fst: PackedFst): number {
  return (isSorted(fst, 'input') ? INPUT_SORTED : 0) | (isSorted(fst, 'output') ? OUTPUT_SORTED : 0);
}

/** A file is its head, then for the type `const` its states, then its arcs. The parts can be made in any order. */
export function encodeHead(labelled: LabelledFst<SizedFst>, type: FstType, properties = 0): Buffer {
  const tables = [labelled.inputSymbols, labelled.outputSymbols].flatMap((table) =>
    table ? encodeStoredSymbols(table) : [],
  );
  return Buffer.concat([encodeHeader(labelled, type, properties), ...tables]);
}

export function* encodeConstStates(fst: SizedFst): Generator<Uint8Array> {
  for (const chunks = new Chunks(fst); chunks.fillWithStates(); ) yield chunks.take();
}

export function* encodeArcs(fst: SizedFst, type: FstType): Generator<Uint8Array> {
  for (const chunks = new Chunks(fst); chunks.fillWithArcs(type === 'vector'); ) yield chunks.take();
}

/** Lays states and arcs out as 32-bit words. A chunk ends after the state that fills it. */
class Chunks {
  private words = new Int32Array(2 * CHUNK_WORDS);
  private floats = new Float32Array(this.words.buffer);
  private spare = new Int32Array(2 * CHUNK_WORDS);
  private length = 0;
  private state = 0;
  private numArcs = 0;

  constructor(private readonly fst: SizedFst) {}

  /** The state table of a `const` file. Returns false when there is no more. */
  fillWithStates(): boolean {
    while (this.state < this.fst.numStates && this.length < CHUNK_WORDS) this.putConstState(this.state++);
    return this.length > 0;
  }

  /** In a `vector` file each state comes just before its arcs. */
  fillWithArcs(withStates: boolean): boolean {
    const { fst } = this;
    for (; this.state < fst.numStates && this.length < CHUNK_WORDS; this.state++) {
      const arcs = fst.arcs(this.state);
      if (withStates) this.putVectorState(fst.final(this.state), arcs.end - arcs.begin);
      this.putArcs(arcs);
    }
    return this.length > 0;
  }

  take(): Uint8Array {
    const filled = this.words;
    const bytes = new Uint8Array(filled.buffer, 0, 4 * this.length);
    this.use(this.spare);
    this.spare = filled;
    this.length = 0;
    return bytes;
  }

  private putConstState(state: number): void {
    const { input, output, begin, end } = this.fst.arcs(state);
    let numInputEpsilons = 0;
    let numOutputEpsilons = 0;
    for (let arc = begin; arc < end; arc++) {
      numInputEpsilons += +(input[arc] === EPSILON);
      numOutputEpsilons += +(output[arc] === EPSILON);
    }
    const { words, length: at } = this;
    this.floats[at] = this.fst.final(state);
    words[at + 1] = this.numArcs;
    words[at + 2] = end - begin;
    words[at + 3] = numInputEpsilons;
    words[at + 4] = numOutputEpsilons;
    this.numArcs += end - begin;
    this.length += CONST_STATE_BYTES / 4;
  }

  private putVectorState(finalWeight: number, degree: number): void {
    this.floats[this.length] = finalWeight;
    this.words[this.length + 1] = degree;
    this.words[this.length + 2] = 0;
    this.length += VECTOR_STATE_BYTES / 4;
  }

  private putArcs({ input, output, weight, next, begin, end }: Arcs): void {
    const needed = this.length + (ARC_BYTES / 4) * (end - begin);
    if (needed > this.words.length) this.use(grown(this.words, needed));
    const { words, floats } = this;
    for (let arc = begin, at = this.length; arc < end; arc++, at += ARC_BYTES / 4) {
      words[at] = input[arc];
      words[at + 1] = output[arc];
      floats[at + 2] = weight[arc];
      words[at + 3] = next[arc];
    }
    this.length = needed;
  }

  private use(words: Int32Array<ArrayBuffer>): void {
    this.words = words;
    this.floats = new Float32Array(words.buffer);
  }
}

export function encodeHeader(
  { fst, inputSymbols, outputSymbols }: LabelledFst<SizedFst>,
  type: string,
  properties: number,
  version = FILE_VERSION,
): Buffer {
  return Buffer.concat([
    int32(FST_MAGIC),
    text(type),
    text(arcTypeOf(fst.semiring)),
    int32(version),
    int32((inputSymbols ? HAS_INPUT_SYMBOLS : 0) | (outputSymbols ? HAS_OUTPUT_SYMBOLS : 0)),
    int64(properties | EXPANDED | (type === 'vector' ? MUTABLE : 0)),
    int64(fst.start),
    int64(fst.numStates),
    int64(fst.numArcs),
  ]);
}

import { EPSILON, NO_STATE } from '../../fst/fst.js';
import type { FstCounts, FstSummary } from '../../fst/ops/summarize.js';
import {
  ARC_WORDS,
  type Block,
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
import { PagedFst } from './paged-fst.js';

/** A block of this many states stays in the processor's cache between being read and being counted. */
const BLOCK_STATES = 4096;
/** Each sweep reads the file again. A machine that needs more is better loaded. */
const MAX_SWEEPS = 32;

/** The marks that a reachability search gives to states. */
const UNSEEN = 0;
const REACHED = 1;
const EXPANDED = 2;

/**
 * `summarize` for a machine that stays in its file. Counting takes one pass over it. Unless it `isKnownTrim`, finding
 * its useful states takes a few more, and two bytes a state; `undefined` means that it would take too many.
 */
export function summarizeFile(file: ConstFile, isKnownTrim: boolean): FstSummary | undefined {
  const { numStates, numArcs, start } = file.header;
  const counts = { finalStates: 0, inputEpsilons: 0, outputEpsilons: 0, selfLoops: 0 };
  for (let begin = 0; begin < numStates; begin += BLOCK_STATES) countBlockInPlace(file, begin, counts);
  const usefulStates = isKnownTrim ? numStates : countUseful(file);
  if (usefulStates === undefined) return undefined;
  return { states: numStates, arcs: numArcs, start, ...counts, usefulStates };
}

function blockAt(file: ConstFile, begin: number): Block {
  return file.read(begin, Math.min(begin + BLOCK_STATES, file.header.numStates));
}

/** Adds a block to `counts`. The loops are not nested, since mispredicting each state's last arc would cost most. */
function countBlockInPlace(file: ConstFile, begin: number, counts: FstCounts): void {
  const { rows, rowFloats, arcs, arcFloats } = blockAt(file, begin);
  const { numStates } = file.header;
  /** How many states begin at each arc. */
  const numBeginning = new Uint16Array(arcs.length / ARC_WORDS + 1);
  let [finalStates, inputEpsilons, outputEpsilons, selfLoops, faults] = [0, 0, 0, 0, 0];
  for (let row = 0; row < rows.length; row += ROW_WORDS) {
    numBeginning[rows[row + FIRST_ARC] - rows[FIRST_ARC]]++;
    finalStates += +(rowFloats[row + FINAL_WEIGHT] < Infinity);
    faults |= +!(rowFloats[row + FINAL_WEIGHT] > -Infinity);
  }
  for (let arc = 0, at = 0, state = begin - 1; at < arcs.length; arc++, at += ARC_WORDS) {
    const input = arcs[at + INPUT];
    const output = arcs[at + OUTPUT];
    const next = arcs[at + NEXT];
    state += numBeginning[arc];
    inputEpsilons += +(input === EPSILON);
    outputEpsilons += +(output === EPSILON);
    selfLoops += +(next === state);
    faults |= +((input | output | next) < 0) | +(next >= numStates) | +!(arcFloats[at + WEIGHT] > -Infinity);
  }
  if (faults) reportFault(file, begin);
  counts.finalStates += finalStates;
  counts.inputEpsilons += inputEpsilons;
  counts.outputEpsilons += outputEpsilons;
  counts.selfLoops += selfLoops;
}

/**
 * Counting only notices that a block is damaged, since asking `arcFault` of each arc doubles its time. A `PagedFst`
 * says where and how as it reads the states.
 */
function reportFault(file: ConstFile, begin: number): never {
  const paged = new PagedFst(file);
  for (let state = begin; state < paged.numStates; state++) {
    paged.final(state);
    paged.arcs(state);
  }
  return file.corrupt(`a state from ${begin} on is damaged`);
}

function countUseful(file: ConstFile): number | undefined {
  const { numStates, start } = file.header;
  if (start === NO_STATE) return 0;
  const [fromStart, toFinal] = [new Uint8Array(numStates), new Uint8Array(numStates)];
  fromStart[start] = REACHED;
  if (
    !(
      sweepInPlace(file, fromStart, REACHED, reachOnwardInPlace) &&
      sweepInPlace(file, toFinal, UNSEEN, reachBackInPlace)
    )
  )
    return undefined;
  let total = 0;
  for (let state = 0; state < numStates; state++) total += +(fromStart[state] !== UNSEEN) & toFinal[state];
  return total;
}

/**
 * Reads the blocks that have a state marked `open`, up and down the file in turn, and repeats `step` on each while
 * that changes a mark. Returns whether the marks have settled.
 */
function sweepInPlace(
  file: ConstFile,
  marks: Uint8Array,
  open: number,
  step: (block: Block, begin: number, marks: Uint8Array) => boolean,
): boolean {
  const begins = Array.from({ length: Math.ceil(marks.length / BLOCK_STATES) }, (_, at) => at * BLOCK_STATES);
  for (let sweeps = 0; sweeps < MAX_SWEEPS; sweeps++, begins.reverse()) {
    let hasChanged = false;
    for (const begin of begins) {
      const ownMarks = Buffer.from(marks.buffer).subarray(begin, begin + BLOCK_STATES);
      const isOpen = (): boolean => ownMarks.includes(open);
      if (!isOpen()) continue;
      for (const block = blockAt(file, begin); isOpen() && step(block, begin, marks); ) hasChanged = true;
    }
    if (!hasChanged) return true;
  }
  return false;
}

function reachOnwardInPlace({ rows, arcs }: Block, begin: number, marks: Uint8Array): boolean {
  for (let row = 0, state = begin; row < rows.length; row += ROW_WORDS, state++) {
    if (marks[state] !== REACHED) continue;
    marks[state] = EXPANDED;
    const first = ARC_WORDS * (rows[row + FIRST_ARC] - rows[FIRST_ARC]);
    for (let at = first; at < first + ARC_WORDS * rows[row + NUM_ARCS]; at += ARC_WORDS)
      marks[arcs[at + NEXT]] ||= REACHED;
  }
  return true;
}

function reachBackInPlace({ rows, rowFloats, arcs }: Block, begin: number, marks: Uint8Array): boolean {
  let hasChanged = false;
  const lastRow = rows.length - ROW_WORDS;
  for (let row = lastRow, state = begin + row / ROW_WORDS; row >= 0; row -= ROW_WORDS, state--) {
    if (marks[state] !== UNSEEN) continue;
    let mark = rowFloats[row + FINAL_WEIGHT] < Infinity ? REACHED : UNSEEN;
    const first = ARC_WORDS * (rows[row + FIRST_ARC] - rows[FIRST_ARC]);
    for (let at = first; at < first + ARC_WORDS * rows[row + NUM_ARCS]; at += ARC_WORDS)
      mark |= marks[arcs[at + NEXT]];
    marks[state] = mark;
    hasChanged ||= mark !== UNSEEN;
  }
  return hasChanged;
}

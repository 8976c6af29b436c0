import { allocate, IntList, joinArrays, lowerBound } from '../../support/arrays.js';
import { inSlices, ScratchList } from '../../support/scratch.js';
import { inSteps, rangesOf, rangeWork } from '../../threads/ranges.js';
import type { Team } from '../../threads/team.js';
import { EPSILON, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { attach, type SharedFst, share } from '../shared-fst.js';
import { editInPlace } from './parallel/edit.js';

// To pass a state is to absorb or bypass it, as drawn below. Each state has a byte of these marks. Only a state with
// one of the first two can be passed, and most have neither.
const AFTER_EPSILON = 1;
/** The state is not final, and its only arc reads ε. */
const SILENT_EXIT = 2;
/** One arc, or more than one, enters the state. These are counted only for a state that is marked already. */
const ENTERED = 4;
const ENTERED_AGAIN = 8;
const PASSED = 16;
/** Some arc passes the state, but another still enters it, so it must stay. */
const LANDED_ON = 32;
const REWRITTEN = 64;

/** A machine and its states' marks, both in shared memory. */
interface Survey {
  fst: SharedFst;
  marks: Uint8Array;
}

/** The states whose arcs change, and a machine whose nth state has the new arcs of the nth of them. */
interface Rewritten {
  states: Int32Array;
  arcs: SharedFst;
}

/** What is rewritten in one range of states, with the states that its new arcs were the first to pass. */
type Changes = Rewritten & { passed: Int32Array };
type Step = 'markStates' | 'countEntries' | 'rewrite' | 'findLandings';

/**
 * Removes the ε-input arcs that can go without adding any arc, where full ε-removal could multiply them. A state
 * that only one such arc enters is absorbed into the arc's source, and a state with a single way out is bypassed
 * when the two arcs' labels fit on one. `fst` must be trim, and so is the result. O(V + E) when chains of ε are
 * short. The result takes over the columns of `fst`.
 *
 *     absorbed:  0 -ε:ε-> 1, 1 -a:x-> 2, 1 -b:y-> 3   becomes   0 -a:x-> 2, 0 -b:y-> 3
 *     bypassed:  0 -a:ε-> 1, 4 -b:ε-> 1, 1 -ε:x-> 2   becomes   0 -a:x-> 2, 4 -b:x-> 2
 *
 * A back-off state has many arcs in and many out, so it stays. Pick this to shrink a machine that may keep some
 * ε-arcs, `removeEpsilons` when no ε:ε arc may stay, and `foldEpsilons` when ε-input arcs must go.
 */
export async function contractEpsilonsInPlace(team: Team, fst: PackedFst): Promise<PackedFst> {
  if (fst.start === NO_STATE) return fst;
  const survey: Survey = { fst: share(fst), marks: allocate(Uint8Array, fst.numStates, true) };
  const ranges = rangesOf(fst.numStates, team);
  const pieces = await inSteps(team, CONTRACT, survey, ranges, async (take) => {
    await take('markStates');
    await take('countEntries');
    const changes = (await take('rewrite')) as Changes[];
    await take('findLandings');
    return changes;
  });
  const rewritten = joined(pieces, fst);
  const removed = findUnreachedInPlace(survey, pieces, rewritten);
  return editInPlace(team, survey.fst, { removed, rewritten });
}

export const CONTRACT = rangeWork('contract ε-arcs', (survey: Survey) => {
  const contraction = new Contraction(survey);
  return (begin, end, _range, step: Step) => contraction[step](begin, end);
});

function joined(pieces: Rewritten[], { semiring }: PackedFst): Rewritten {
  const states = joinArrays(pieces.map((piece) => piece.states));
  const numArcs = pieces.reduce((sum, piece) => sum + piece.arcs.next.length, 0);
  const packer = new FstPacker(semiring, states.length, numArcs, true);
  for (const piece of pieces) {
    const arcs = attach(piece.arcs);
    for (let i = 0; i < piece.states.length; i++) packer.copyState(arcs, i);
  }
  return { states, arcs: share(packer.finish(NO_STATE)) };
}

/** The passed states that no surviving arc enters. Those that one does enter are marked `LANDED_ON` on the way. */
function findUnreachedInPlace({ fst, marks }: Survey, pieces: Changes[], rewritten: Rewritten): Int32Array {
  const passed = joinArrays(pieces.map((piece) => piece.passed)).sort();
  const isLeft = (state: number): boolean => (marks[state] & (PASSED | LANDED_ON)) === PASSED;
  const agenda = new IntList();
  const land = (state: number): void => {
    if (!isLeft(state)) return;
    marks[state] |= LANDED_ON;
    agenda.push(state);
  };
  const landFrom = ({ firstArc, next }: SharedFst, row: number): void => {
    for (let arc = firstArc[row]; arc < firstArc[row + 1]; arc++) land(next[arc]);
  };
  for (const state of passed) if (!isLeft(state)) agenda.push(state);
  land(fst.start);
  for (let row = 0; row < rewritten.states.length; row++)
    if (!(marks[rewritten.states[row]] & PASSED)) landFrom(rewritten.arcs, row);
  while (agenda.length > 0) {
    const state = agenda.pop();
    const row = lowerBound(rewritten.states, 0, rewritten.states.length, state);
    if (rewritten.states[row] === state) landFrom(rewritten.arcs, row);
    else landFrom(fst, state);
  }
  return passed.filter(isLeft);
}

/**
 * One thread's share of the contraction. Its public methods are the steps, in order, each over a range of states. The
 * first two scan all arcs, and the others only the suspects: the arcs that enter marked states. Threads may run one
 * step at once on different ranges.
 */
class Contraction {
  private readonly fst: PackedFst;
  private readonly marks: Uint8Array;
  /** For each range, by its first state, the arcs that enter marked states. */
  private readonly suspectsOf = new Map<number, Int32Array>();
  private readonly suspects = new ScratchList();
  /** Triples of the weight and the output on the way to an absorbed state, and that state. */
  private readonly absorbed: number[] = [];
  private readonly passed = new IntList();

  constructor({ fst, marks }: Survey) {
    this.fst = attach(fst);
    this.marks = marks;
  }

  readonly markStates = inSlices((begin, end) => {
    const { firstArc, finalWeight, input, next } = this.fst;
    for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++)
      if (input[arc] === EPSILON) this.mark(next[arc], AFTER_EPSILON);
    for (let state = begin; state < end; state++) {
      const arc = firstArc[state];
      if (arc === firstArc[state + 1] || input[arc] !== EPSILON) continue;
      if (arc + 1 === firstArc[state + 1] && finalWeight[state] === Infinity) this.mark(state, SILENT_EXIT);
    }
  });

  countEntries(begin: number, end: number): void {
    this.suspects.length = 0;
    this.listSuspects(begin, end);
    this.suspectsOf.set(begin, this.suspects.view().slice());
  }

  rewrite(begin: number, end: number): Changes {
    const { fst } = this;
    const { firstArc, input, output, next } = fst;
    const suspects = this.suspectsOf.get(begin) as Int32Array;
    const states = new IntList();
    const packer = new FstPacker(fst.semiring);
    this.passed.length = 0;
    for (let i = 0, doneUpTo = 0; i < suspects.length; i++) {
      const arc = suspects[i];
      if (arc < doneUpTo || !this.canPass(next[arc], input[arc], output[arc])) continue;
      const state = lowerBound(firstArc, begin, end, arc + 1) - 1;
      doneUpTo = firstArc[state + 1];
      states.push(state);
      this.rewriteState(state, packer);
    }
    const arcs = share(packer.finish(NO_STATE));
    return { states: states.view().slice(), arcs, passed: this.passed.view().slice() };
  }

  /** Marks the passed states that an unchanged arc of a state that is not passed enters. */
  findLandings(begin: number, end: number): void {
    const { marks } = this;
    const { firstArc, next } = this.fst;
    const suspects = this.suspectsOf.get(begin) as Int32Array;
    for (let i = 0; i < suspects.length; i++) {
      const target = next[suspects[i]];
      if ((marks[target] & (PASSED | LANDED_ON)) !== PASSED) continue;
      const state = lowerBound(firstArc, begin, end, suspects[i] + 1) - 1;
      if ((marks[state] & (PASSED | REWRITTEN)) === 0) this.mark(target, LANDED_ON);
    }
  }

  private readonly listSuspects = inSlices((begin, end) => {
    const { marks, suspects } = this;
    const { firstArc, next } = this.fst;
    suspects.reserve(firstArc[end] - firstArc[begin]);
    const arcs = suspects.values;
    let count = suspects.length;
    // This scan does not branch on what it reads, so its cache misses overlap.
    for (let arc = firstArc[begin], last = firstArc[end]; arc < last; arc++) {
      arcs[count] = arc;
      count += +(marks[next[arc]] !== 0);
    }
    for (let i = suspects.length; i < count; i++) {
      const state = next[arcs[i]];
      if (!this.mark(state, ENTERED)) this.mark(state, ENTERED_AGAIN);
    }
    suspects.length = count;
  });

  /** Returns whether the mark is new. Of threads that set it at once, just one is told so. */
  private mark(state: number, mark: number): boolean {
    return (this.marks[state] & mark) === 0 && (Atomics.or(this.marks, state, mark) & mark) === 0;
  }

  private rewriteState(state: number, into: FstPacker): void {
    const { fst, absorbed } = this;
    this.mark(state, REWRITTEN);
    this.copyArcs(state, EPSILON, fst.semiring.one, into);
    while (absorbed.length > 0)
      this.copyArcs(absorbed.pop() as number, absorbed.pop() as number, absorbed.pop() as number, into);
    into.endState(fst.final(state));
  }

  private copyArcs(state: number, outputBefore: number, weightBefore: number, into: FstPacker): void {
    const { semiring, firstArc, input, output, weight, next } = this.fst;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      let read = input[arc];
      let written = outputBefore || output[arc];
      let total = semiring.times(weightBefore, weight[arc]);
      let to = next[arc];
      if (this.canAbsorb(to, read, written)) {
        this.pass(to);
        this.absorbed.push(total, written, to);
        continue;
      }
      while (this.canBypass(to, read, written)) {
        const onward = firstArc[to];
        this.pass(to);
        read ||= input[onward];
        written ||= output[onward];
        total = semiring.times(total, weight[onward]);
        to = next[onward];
      }
      into.addArc(read, written, total, to);
    }
  }

  private pass(state: number): void {
    if (this.mark(state, PASSED)) this.passed.push(state);
  }

  private canPass(state: number, read: number, written: number): boolean {
    return this.canAbsorb(state, read, written) || this.canBypass(state, read, written);
  }

  private canAbsorb(state: number, read: number, written: number): boolean {
    const isEnteredOnce = (this.marks[state] & (AFTER_EPSILON | ENTERED_AGAIN)) === AFTER_EPSILON;
    return read === EPSILON && isEnteredOnce && state !== this.fst.start && this.canPrecede(state, written);
  }

  private canBypass(state: number, read: number, written: number): boolean {
    const { firstArc, input, output, next } = this.fst;
    const hasOneExit = read === EPSILON ? this.fst.outDegree(state) === 1 : this.marks[state] & SILENT_EXIT;
    if (!hasOneExit || !this.canPrecede(state, written)) return false;
    // Going round a state that absorbs its successor would leave two copies of the successor's arcs.
    const onward = firstArc[state];
    return !this.canAbsorb(next[onward], input[onward], output[onward]);
  }

  /** Whether an arc that writes `written` can take the place of all that leaves `state`. */
  private canPrecede(state: number, written: number): boolean {
    const { firstArc, output } = this.fst;
    if (written !== EPSILON)
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
        if (output[arc] !== EPSILON) return false;
    return !this.fst.isFinal(state);
  }
}

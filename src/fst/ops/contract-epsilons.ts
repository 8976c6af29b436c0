import { allocate, IntList, joinArrays, lowerBound } from '../../support/arrays.js';
import { inSlices, ScratchList } from '../../support/scratch.js';
import { inSteps, rangesOf, rangeWork } from '../../threads/ranges.js';
import type { Team } from '../../threads/team.js';
import { EPSILON, NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { attach, type SharedFst, share } from '../shared-fst.js';
import { editInPlace } from './parallel/edit.js';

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
  const parts = await inSteps(team, CONTRACT, survey, ranges, async (take) => {
    await take('markStates');
    await take('countEntries');
    const changes = (await take('rewrite')) as Changes[];
    await take('findLandings');
    return changes;
  });
  const rewritten = joined(parts, fst);
  return editInPlace(team, survey.fst, { removed: unreached(survey, parts, rewritten), rewritten });
}

interface Rewritten {
  states: Int32Array;
  arcs: SharedFst;
}

type Changes = Rewritten & Pick<Rewriting, 'passed'>;
type Step = 'markStates' | 'countEntries' | 'rewrite' | 'findLandings';

export const CONTRACT = rangeWork('contract ε-arcs', (survey: Survey) => {
  const contraction = new Contraction(survey);
  return (begin, end, _range, step: Step): Changes | undefined => {
    if (step !== 'rewrite') return void contraction[step](begin, end);
    const changes = contraction.rewrite(begin, end);
    return { ...changes, arcs: share(changes.arcs) };
  };
});

function joined(parts: Rewritten[], { semiring }: PackedFst): Rewritten {
  const states = joinArrays(parts.map((part) => part.states));
  const numArcs = parts.reduce((sum, part) => sum + part.arcs.next.length, 0);
  const packer = new FstPacker(semiring, states.length, numArcs, true);
  for (const part of parts) {
    const arcs = attach(part.arcs);
    for (let i = 0; i < part.states.length; i++) packer.copyState(arcs, i);
  }
  return { states, arcs: share(packer.finish(NO_STATE)) };
}

/** A state that some arc now passes stays only if an arc of a state that stays still lands on it. */
function unreached({ fst, marks }: Survey, parts: Changes[], rewritten: Rewritten): Int32Array {
  const passed = joinArrays(parts.map((part) => part.passed)).sort();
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

/** A machine, and a byte of marks for each of its states. Both are in shared memory, and the marks begin as 0. */
export interface Survey {
  fst: SharedFst;
  marks: Uint8Array;
}

// Only a state with one of the first two marks can be passed, and most have neither.
const AFTER_EPSILON = 1;
/** It is not final, and its one arc reads ε. */
const SILENT_EXIT = 2;
/** Arcs are counted only into a state that is marked already. */
const ENTERED = 4;
const ENTERED_AGAIN = 8;
/** Some arc now absorbs or bypasses it. */
const PASSED = 16;
/** It is passed, but another arc still enters it. */
const LANDED_ON = 32;
const REWRITTEN = 64;

/** What changes in a range of states. */
export interface Rewriting {
  /** The states whose arcs change, and a machine whose nth state has the new arcs of the nth of them. */
  states: Int32Array;
  arcs: PackedFst;
  /** The states that these arcs were the first to pass. */
  passed: Int32Array;
}

/**
 * One thread's part in `contractEpsilonsInPlace`: its steps over a range of states, in their order. Two go over all the arcs,
 * and the others only over those that the second has listed. Threads may run one step at once on different ranges.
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

  rewrite(begin: number, end: number): Rewriting {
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
    return {
      states: states.view().slice(),
      arcs: packer.finish(NO_STATE),
      passed: this.passed.view().slice(),
    };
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

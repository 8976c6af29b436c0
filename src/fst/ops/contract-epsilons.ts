import { allocate, IntList, joinArrays, lowerBound } from '../../support/arrays.js';
import { inSteps, rangesOf, rangeWork } from '../../threads/ranges.js';
import type { Team } from '../../threads/team.js';
import { NO_STATE } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { FstPacker } from '../packer.js';
import { attach, type SharedFst, share } from '../shared-fst.js';
import { Contraction, LANDED_ON, PASSED, type Rewriting, type Survey } from './contraction.js';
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
export async function contractEpsilons(team: Team, fst: PackedFst): Promise<PackedFst> {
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

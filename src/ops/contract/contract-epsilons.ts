import { NO_STATE } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import { attach, type SharedFst, share } from '../../fst/shared-fst.js';
import { allocate, IntList, lowerBound } from '../../support/arrays.js';
import { mapRanges, rangesOf, rangeWork } from '../../support/ranges.js';
import type { Team } from '../../support/team.js';
import { editInPlace } from '../parallel/edit.js';
import { Contraction, LANDED_ON, PASSED, type Survey, UNTOUCHED } from './contraction.js';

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
  const flags = (): Uint8Array => allocate(Uint8Array, fst.numStates, true);
  const survey: Survey = { fst: share(fst), facts: flags(), entries: flags(), fate: flags() };
  const ranges = rangesOf(fst.numStates, team);
  await mapRanges(team, GATHER_FACTS, survey, ranges);
  await mapRanges(team, COUNT_ENTRIES, survey, ranges);
  const rewritten = joined(await mapRanges(team, REWRITE_ARCS, survey, ranges), fst);
  await mapRanges(team, FIND_LANDINGS, survey, ranges);
  return editInPlace(team, survey.fst, { removed: unreached(survey, rewritten), rewritten });
}

interface Rewritten {
  states: Int32Array;
  arcs: SharedFst;
}

const pass = <Result>(name: string, run: (contraction: Contraction, begin: number, end: number) => Result) =>
  rangeWork(name, (survey: Survey) => {
    const contraction = new Contraction(survey);
    return (begin, end) => run(contraction, begin, end);
  });

export const GATHER_FACTS = pass('gather facts', (contraction, begin, end) =>
  contraction.gatherFacts(begin, end),
);
export const COUNT_ENTRIES = pass('count entries', (contraction, begin, end) =>
  contraction.countEntries(begin, end),
);
export const REWRITE_ARCS = pass('rewrite arcs', (contraction, begin, end): Rewritten => {
  const { states, arcs } = contraction.rewrite(begin, end);
  return { states, arcs: share(arcs) };
});
export const FIND_LANDINGS = pass('find landings', (contraction, begin, end) =>
  contraction.findLandings(begin, end),
);

function joined(parts: Rewritten[], { semiring }: PackedFst): Rewritten {
  const states = new IntList();
  const packer = new FstPacker(semiring);
  for (const part of parts) {
    const arcs = attach(part.arcs);
    for (let i = 0; i < part.states.length; i++) {
      states.push(part.states[i]);
      packer.copyState(arcs, i);
    }
  }
  return { states: states.view(), arcs: share(packer.finish(NO_STATE)) };
}

/** A state that some arc now passes stays only if an arc of a state that stays still lands on it. */
function unreached({ fst, fate }: Survey, rewritten: Rewritten): Int32Array {
  const [touched, agenda] = [new IntList(), new IntList()];
  if (fate[fst.start] === PASSED) fate[fst.start] = LANDED_ON;
  for (let state = 0; state < fate.length; state++) {
    if (fate[state] !== UNTOUCHED) touched.push(state);
    if (fate[state] === LANDED_ON) agenda.push(state);
  }
  for (const state of rewritten.states) if (fate[state] === UNTOUCHED) agenda.push(state);
  while (agenda.length > 0) {
    const state = agenda.pop();
    const place = lowerBound(rewritten.states, 0, rewritten.states.length, state);
    const isRewritten = rewritten.states[place] === state;
    const { firstArc, next } = isRewritten ? rewritten.arcs : fst;
    const row = isRewritten ? place : state;
    for (let arc = firstArc[row]; arc < firstArc[row + 1]; arc++) {
      if (fate[next[arc]] !== PASSED) continue;
      fate[next[arc]] = LANDED_ON;
      agenda.push(next[arc]);
    }
  }
  return touched.view().filter((state) => fate[state] === PASSED);
}

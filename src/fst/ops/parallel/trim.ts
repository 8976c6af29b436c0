import { allocate } from '../../../support/arrays.js';
import { SLICE } from '../../../support/scratch.js';
import { inSteps, rangesOf, rangeWork } from '../../../threads/ranges.js';
import type { Team } from '../../../threads/team.js';
import type { PackedFst } from '../../packed-fst.js';
import { type SharedFst, share } from '../../shared-fst.js';
import { coaccessibleStates } from '../reachability.js';
import { keepStatesInPlace } from '../renumber.js';

/** The English models need four. A machine that needs many more is better off with its arcs turned round. */
const MAX_SWEEPS = 16;

/**
 * `trim`, for a machine whose start reaches every state, as an explored one's does. Such a machine is nearly always
 * trim already, and the team proves that in a few sweeps. The result takes over the columns of `fst`. O(V + E).
 */
export async function trimExploredInPlace(team: Team, fst: PackedFst): Promise<PackedFst> {
  const ranges = rangesOf(fst.numStates, team);
  const input = { fst: share(fst), canEnd: allocate(Uint8Array, fst.numStates, true) };
  const isTrim = await inSteps(team, SPREAD_ENDS, input, ranges, async (sweep) => {
    for (let count = 0; count < MAX_SWEEPS; count++) if ((await sweep(undefined)).every(Boolean)) return true;
    return false;
  });
  return isTrim ? fst : keepStatesInPlace(fst, coaccessibleStates(fst));
}

/**
 * Flags the states that are final or have an arc into a flagged one, and tells whether that is all of its own. It does
 * not matter whether a thread sees another's flag in this sweep or in the next.
 */
export const SPREAD_ENDS = rangeWork(
  'spread ends',
  ({ fst: { firstArc, next, finalWeight }, canEnd }: { fst: SharedFst; canEnd: Uint8Array }) => {
    const sweep = (begin: number, end: number): number => {
      let numLeft = 0;
      for (let state = end - 1; state >= begin; state--) {
        if (canEnd[state]) continue;
        let flag = +(finalWeight[state] !== Infinity);
        for (let arc = firstArc[state + 1] - 1; !flag && arc >= firstArc[state]; arc--)
          flag = canEnd[next[arc]];
        canEnd[state] = flag;
        numLeft += 1 - flag;
      }
      return numLeft;
    };
    return (begin, end): boolean => {
      let numLeft = 0;
      for (let last = end; last > begin; last -= SLICE) numLeft += sweep(Math.max(last - SLICE, begin), last);
      return numLeft === 0;
    };
  },
);

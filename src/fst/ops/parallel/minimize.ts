import { allocate } from '../../../support/arrays.js';
import { mapRanges, rangesOf, rangeWork } from '../../../threads/ranges.js';
import { runOnce, type Team, type TeamWork } from '../../../threads/team.js';
import type { PackedFst } from '../../packed-fst.js';
import { DEFAULT_DELTA, Quantizer } from '../../quantizer.js';
import { attach, type SharedFst, share } from '../../shared-fst.js';
import { findCandidates, joinCandidates, type MergeCandidates } from '../minimize/candidates.js';
import { bottomUpHasher, type Hashing, LABEL_CLASSES } from '../minimize/fingerprints.js';
import { sharpened } from '../minimize/merge-states.js';
import { Refinement } from '../minimize/refinement.js';
import { editInPlace } from './edit.js';

/**
 * What `minimizeInPlace` gives, on all of a team's threads. Only the refinement of the candidates, a few states in
 * each hundred, is left to one. Which states are equivalent does not depend on how they were found, so neither does
 * the result.
 */
export async function parallelMinimizeInPlace(team: Team, given: PackedFst): Promise<PackedFst> {
  const shared = share(given);
  const fst = attach(shared);
  const ranges = rangesOf(fst.numStates, team);
  const hashes = allocate(Int32Array, fst.numStates, true);
  const closesCycle = allocate(Uint8Array, LABEL_CLASSES, true);
  const isHashed = async (stopsAt: Uint8Array): Promise<boolean> =>
    (await mapRanges(team, HASH_STATES, { shared, hashes, stopsAt, closesCycle }, ranges)).every(Boolean);
  if (!(await isHashed(new Uint8Array(LABEL_CLASSES)))) {
    hashes.fill(0);
    await isHashed(closesCycle);
  }
  const candidates = joinCandidates(await runOnce(team, FIND_CANDIDATES, hashes, ranges.count));
  const quantizer = new Quantizer(fst.semiring, DEFAULT_DELTA);
  const refinement = new Refinement(fst, quantizer, sharpened(fst, hashes, candidates), hashes);
  return editInPlace(team, shared, refinement.merges());
}

export const HASH_STATES = rangeWork('hash states', (input: Hashing & { shared: SharedFst }, member) => {
  const fst = attach(input.shared);
  const quantizer = new Quantizer(fst.semiring, DEFAULT_DELTA);
  return bottomUpHasher(fst, quantizer, input, member.index);
});

export const FIND_CANDIDATES: TeamWork<Int32Array, undefined, MergeCandidates> = {
  name: 'find merge candidates',
  start: (hashes, member) => () => findCandidates(hashes, member.index, member.count),
};

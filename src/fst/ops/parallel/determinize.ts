import type { Team } from '../../../threads/team.js';
import { explore } from '../../explore.js';
import type { PackedFst } from '../../packed-fst.js';
import { DEFAULT_DELTA } from '../../quantizer.js';
import { BulkDeterminization } from '../determinize/bulk.js';
import { Determinization } from '../determinize/determinization.js';
import { type BulkFst, OneAtATime } from './bulk-fst.js';
import { type Exploration, exploration, exploreInParallel } from './explore.js';
import type { Units } from './units.js';

/**
 * Subsets whose residual weights fall in the same cells of this width are one state. They then differ by a third of
 * it on average, which is about what Kaldi's test allows: a difference of up to `DEFAULT_DELTA` either way.
 */
const DELTA = 2 * DEFAULT_DELTA;

/**
 * A determinization with more subsets than this, for each state that was expected, is suspected of having no end. The
 * reference models have fewer than one. The constant is for small machines, whose ratio means little.
 */
const MAX_SUBSETS_PER_STATE = 8;
const MAX_SUBSETS_BESIDES = 100_000;

/** A kind of machine that a team can determinize. */
export interface Determinizable<Input> extends Exploration<Input> {
  make(input: Input): BulkFst;
}

/** `make` gives each member its copy of the source. That must have no negative base. */
export function determinizable<Input>(name: string, make: (input: Input) => BulkFst): Determinizable<Input> {
  return { ...exploration(name, (input: Input) => new BulkDeterminization(make(input), DELTA)), make };
}

/**
 * What `materialize(determinize(source))` gives, on all of a team's threads.
 *
 * If it looks as if it may have no end, it is done again on one thread by the determinization that can tell, and can
 * say why. See `ExploreOptions` for `spent`.
 */
export async function determinizeInParallel<Input>(
  team: Team,
  work: Determinizable<Input>,
  input: Input,
  units: Units,
  spent?: ArrayBufferLike[],
): Promise<PackedFst> {
  const numExpected = Math.ceil(units.sizes.reduce((a, b) => a + b));
  const maxLong = MAX_SUBSETS_PER_STATE * numExpected + MAX_SUBSETS_BESIDES;
  const fst = await exploreInParallel(team, work, input, units, { maxLong, spent });
  if (fst) return fst;
  const source = new OneAtATime(work.make(input), 2 * numExpected, units.cuts[units.sizes.length]);
  return explore(new Determinization(source, DELTA));
}

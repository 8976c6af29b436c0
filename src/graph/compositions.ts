// The formula's compositions, each run by a team of threads. The right-hand machine's states are cut into units, which
// are the shards that threads work on. Each constant here is a job that a worker thread finds by its name.
import type { CtcTokens } from '../acoustic/index.js';
import { ensureSorted } from '../fst/ops/arc-sort.js';
import { Composition } from '../fst/ops/compose/composition.js';
import { findInputChains, type InputChains } from '../fst/ops/compose/input-chains.js';
import { matcherFor } from '../fst/ops/compose/matcher.js';
import { PrefixSharingComposition } from '../fst/ops/compose/prefix-sharing.js';
import { contractEpsilonsInPlace } from '../fst/ops/contract-epsilons.js';
import { foldEpsilons } from '../fst/ops/fold-epsilons.js';
import { inBulk } from '../fst/ops/parallel/bulk-fst.js';
import { determinizable, determinizeInParallel } from '../fst/ops/parallel/determinize.js';
import { exploration, exploreInParallel } from '../fst/ops/parallel/explore.js';
import { trimExploredInPlace } from '../fst/ops/parallel/trim.js';
import { cutByArcs } from '../fst/ops/parallel/units.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import { attach, buffersOf, type SharedFst, share } from '../fst/shared-fst.js';
import type { Team } from '../threads/team.js';
import type { ContextTable } from './context-table.js';
import type { ContextsInUse } from './contexts-in-use.js';
import { CtcTopology } from './ctc-topology.js';
import { composeHmms } from './hmm-composition.js';

export const LEXICON_WITH_GRAMMAR = determinizable(
  'det(P ∘ G)',
  ({ P, G, chains }: { P: SharedFst; G: SharedFst; chains: InputChains }) =>
    inBulk(new PrefixSharingComposition(attach(P), attach(G), chains)),
);

/** det(P̃ ∘ G), trimmed. A unit owns some states of G, with their prefix trees and the word endings that lead to them. */
export async function determinizePG(team: Team, P: PackedFst, G: PackedFst): Promise<PackedFst> {
  const sorted = ensureSorted(P, 'output');
  const input = { P: share(sorted), G: share(G), chains: findInputChains(sorted, true) };
  const units = cutByArcs(G, team.grain);
  return trimExploredInPlace(team, await determinizeInParallel(team, LEXICON_WITH_GRAMMAR, input, units));
}

export const HMMS_WITH_CONTEXTS = determinizable(
  'det(H ∘ C ∘ PG)',
  ({ H, C, PG }: { H: SharedFst; C: ContextTable; PG: SharedFst }) => composeHmms(attach(H), C, attach(PG)),
);

/**
 * det(H̃ ∘ C̃ ∘ PG), which takes over the memory of PG. A unit owns some states of PG, in all their contexts and at
 * all places in their HMMs.
 */
export function determinizeHCPGInPlace(
  team: Team,
  H: PackedFst,
  { table, units }: ContextsInUse,
  PG: PackedFst,
): Promise<PackedFst> {
  const input = { H: share(ensureSorted(H, 'output')), C: table, PG: share(PG) };
  return determinizeInParallel(team, HMMS_WITH_CONTEXTS, input, units, buffersOf(input.PG));
}

export const HMMS_WITH_STORED_CONTEXTS = determinizable('det(H ∘ CPG)', ([H, CPG]: SharedFst[]) =>
  inBulk(new Composition(matcherFor(attach(H)), attach(CPG))),
);

/** det(H̃ ∘ CPG) from a stored C̃ ∘ PG, for a model whose context is too wide for `determinizeHCPGInPlace`. */
export function determinizeStoredHCPG(team: Team, H: PackedFst, CPG: PackedFst): Promise<PackedFst> {
  const units = cutByArcs(CPG, team.grain);
  return determinizeInParallel(team, HMMS_WITH_STORED_CONTEXTS, [share(H), share(CPG)], units);
}

export const TOPOLOGY_WITH_TOKENS = exploration(
  'T ∘ N',
  ({ tokens, N }: { tokens: CtcTokens; N: SharedFst }) =>
    inBulk(new Composition(new CtcTopology(tokens, TROPICAL, 0), attach(N))),
);

/** T ∘ N for a CTC model, trimmed. N must be in the tropical semiring. */
export async function composeTopology(team: Team, tokens: CtcTokens, N: PackedFst): Promise<PackedFst> {
  const units = cutByArcs(N, team.grain);
  const TN = await exploreInParallel(team, TOPOLOGY_WITH_TOKENS, { tokens, N: share(N) }, units);
  return trimExploredInPlace(team, TN as PackedFst);
}

/**
 * Moves each word of N onto the first frame of a token, the only place where sherpa-onnx looks for it. For a decoder
 * that takes a frame on every arc, no ε-arc is left.
 */
export async function foldForDecoder(team: Team, N: PackedFst, isEpsilonFree = false): Promise<PackedFst> {
  const folded = await foldEpsilons(team, N, 'writing');
  await team.releaseMemory?.();
  const contracted = await contractEpsilonsInPlace(team, folded);
  return isEpsilonFree ? foldEpsilons(team, contracted, 'all') : contracted;
}

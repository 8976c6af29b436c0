// The entry point `hclg/fst`. Nothing that it imports may need Node.
import type { Fst } from './fst/fst.js';
import { materialize } from './fst/on-demand.js';
import type { PackedFst } from './fst/packed-fst.js';
import * as acceptors from './ops/acceptors.js';
import { arcSort as sortArcs } from './ops/arc-sort.js';
import { balanceWeights as balance } from './ops/balance-weights.js';
import * as equivalence from './ops/equivalence.js';
import { minimize as minimal } from './ops/minimize/minimize.js';
import { prune as pruned } from './ops/prune.js';
import { pushLabels as withLabelsPushed } from './ops/push-labels.js';
import { pushWeights as withWeightsPushed } from './ops/push-weights.js';
import { randomPaths as drawPaths } from './ops/random-paths.js';
import { reverse as reversed } from './ops/rational/reverse.js';
import { removeEpsilons as withoutEpsilons } from './ops/remove-epsilons.js';
import * as distance from './ops/shortest-distance.js';
import * as shortest from './ops/shortest-paths.js';
import * as sides from './ops/sides.js';
import { topSort as sortStates } from './ops/top-sort.js';
import { trim as trimmed } from './ops/trim.js';
import { hasTwinsProperty as hasTwins } from './ops/twins.js';

export { type DrawOptions, toDot } from './formats/dot.js';
export { type Arc, arcsOf } from './fst/arc.js';
export { FstBuilder } from './fst/builder.js';
export { EPSILON, type Fst, NO_STATE } from './fst/fst.js';
export type { LabelledFst } from './fst/labelled-fst.js';
export { linearAcceptor } from './fst/linear.js';
export { BOOLEAN, LOG, PROBABILITY, type Semiring, TROPICAL } from './fst/semiring.js';
export { SymbolTable } from './fst/symbol-table.js';
export { type ComposeOptions, compose } from './ops/compose/compose.js';
export {
  epsilonMatchingFilter,
  epsilonSequencingFilter,
  trivialFilter,
} from './ops/compose/filters/epsilon.js';
export {
  BLOCKED,
  combineFilters,
  type Filter,
  type FilterFactory,
  type Move,
} from './ops/compose/filters/filter.js';
export { stringPotentialFilter, transitionLookAheadFilter } from './ops/compose/filters/look-ahead.js';
export { labelReachabilityFilter } from './ops/compose/filters/reachability.js';
export { determinize } from './ops/determinize/determinize.js';
export { Encoder } from './ops/encode.js';
export type { Path } from './ops/paths.js';
export { closure, concat, union } from './ops/rational/joined.js';
export { replace } from './ops/rational/replace.js';
export { HclgError, InputError, LimitError } from './support/errors.js';
export { materialize, type PackedFst };

/** These need all of a machine, so one that is computed on demand is stored first. */
function ofOne<Rest extends unknown[], Result>(
  operation: (fst: PackedFst, ...rest: Rest) => Result,
): (fst: Fst, ...rest: Rest) => Result {
  return (fst, ...rest) => operation(materialize(fst), ...rest);
}

function ofTwo<Rest extends unknown[], Result>(
  operation: (a: PackedFst, b: PackedFst, ...rest: Rest) => Result,
): (a: Fst, b: Fst, ...rest: Rest) => Result {
  return (a, b, ...rest) => operation(materialize(a), materialize(b), ...rest);
}

export const reverse = ofOne(reversed);
export const invert = ofOne(sides.invert);
export const project = ofOne(sides.project);
export const intersect = ofTwo(acceptors.intersect);
export const difference = ofTwo(acceptors.difference);

export const removeEpsilons = ofOne(withoutEpsilons);
export const minimize = ofOne(minimal);
export const pushWeights = ofOne(withWeightsPushed);
export const balanceWeights = ofOne((fst) => balance(trimmed(fst)));
export const pushLabels = ofOne((fst, options?: Parameters<typeof withLabelsPushed>[1]) =>
  withLabelsPushed(trimmed(fst), options),
);
export const trim = ofOne(trimmed);
export const arcSort = ofOne(sortArcs);
export const topSort = ofOne(sortStates);
export const areEquivalent = ofTwo(equivalence.areEquivalent);
export const findDifference = ofTwo(equivalence.findDifference);
export const hasTwinsProperty = ofOne(hasTwins);

export const distancesFromStart = ofOne(distance.distancesFromStart);
export const distancesToFinal = ofOne(distance.distancesToFinal);
export const totalWeight = ofOne(distance.totalWeight);
export const weightOf = ofOne(equivalence.weightOf);
export const bestPaths = ofOne(shortest.bestPaths);
export const shortestPath = ofOne(shortest.shortestPath);
export const prune = ofOne(pruned);
export const randomPaths = ofOne(drawPaths);

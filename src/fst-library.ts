// The entry point `hclg/fst`. Nothing that it imports may need Node.
// Each export is its own declaration, never a wrapper's result, so that an editor shows its comment. An operation
// that needs a whole machine calls `materialize` itself, which is free for a stored one.

export { type Arc, arcsOf } from './fst/arc.js';
export { FstBuilder } from './fst/builder.js';
export { CompactFst } from './fst/compact-fst.js';
export { EPSILON, type Fst, NO_STATE } from './fst/fst.js';
export { linearAcceptor } from './fst/linear.js';
export { materialize } from './fst/on-demand.js';
export { difference, intersect } from './fst/ops/acceptors.js';
export { allPairsDistances } from './fst/ops/all-pairs.js';
export { arcSort } from './fst/ops/arc-sort.js';
export { type ComposeOptions, compose } from './fst/ops/compose/compose.js';
export {
  epsilonMatchingFilter,
  epsilonSequencingFilter,
  trivialFilter,
} from './fst/ops/compose/filters/epsilon.js';
export {
  BLOCKED,
  combineFilters,
  type Filter,
  type FilterFactory,
  type Move,
} from './fst/ops/compose/filters/filter.js';
export { stringPotentialFilter, transitionLookAheadFilter } from './fst/ops/compose/filters/look-ahead.js';
export { labelReachabilityFilter } from './fst/ops/compose/filters/reachability.js';
export { normalizeEpsilons } from './fst/ops/delay/normalize-epsilons.js';
export { synchronize } from './fst/ops/delay/synchronize.js';
export { determinize } from './fst/ops/determinize/determinize.js';
export { disambiguate } from './fst/ops/determinize/disambiguate.js';
export { determinizeRelation, type RelationOptions } from './fst/ops/determinize/relation.js';
export { Encoder } from './fst/ops/encode.js';
export { areEquivalent, findDifference, weightOf } from './fst/ops/equivalence.js';
export { areIsomorphic } from './fst/ops/isomorphism.js';
export { minimize } from './fst/ops/minimize/minimize.js';
export type { Path } from './fst/ops/paths.js';
export { prune } from './fst/ops/prune.js';
export { pushWeights } from './fst/ops/push-weights.js';
export { randomPaths } from './fst/ops/random-paths.js';
export { closure, concat, union } from './fst/ops/rational/joined.js';
export { replace } from './fst/ops/rational/replace.js';
export { reverse } from './fst/ops/rational/reverse.js';
export { fromRegex, type RegexOptions } from './fst/ops/regular/from-regex.js';
export { type RewriteOptions, type RewriteRule, rewriteRule } from './fst/ops/regular/rewrite-rule.js';
export { toRegex } from './fst/ops/regular/to-regex.js';
export { removeEpsilons } from './fst/ops/remove-epsilons.js';
export { distancesFromStart, distancesToFinal, totalWeight } from './fst/ops/shortest-distance.js';
export { bestPaths, shortestPath } from './fst/ops/shortest-paths.js';
export { invert, project } from './fst/ops/sides.js';
export { topSort } from './fst/ops/top-sort.js';
export { trim } from './fst/ops/trim.js';
export { balanceWeights, pushLabels } from './fst/ops/trim-and-push.js';
export { hasTwinsProperty } from './fst/ops/twins.js';
export type { LabelledFst, PackedFst } from './fst/packed-fst.js';
export { BOOLEAN, LOG, PROBABILITY, type Semiring, TROPICAL } from './fst/semiring.js';
export { SymbolTable } from './fst/symbol-table.js';
export { type DrawOptions, toDot } from './io/dot.js';
export { HclgError, InputError, LimitError } from './support/errors.js';

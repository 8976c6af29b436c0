import { EPSILON } from '../../fst/fst.js';
import { mapWeights, mergeParallelArcs, withOneFinalState } from '../../fst/ops/map-arcs.js';
import { accessibleStates, coaccessibleStates } from '../../fst/ops/reachability.js';
import { reweightEquivalently } from '../../fst/ops/reweight.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { DEFAULT_DELTA } from '../../fst/quantizer.js';
import { LOG, TROPICAL } from '../../fst/semiring.js';
import { readPotentials } from '../../io/openfst/read-pairs.js';
import { InputError } from '../../support/errors.js';
import { numberOption } from '../option-types.js';
import { choice, delta, type Flags, flag, load, type Operation, read, save, transform } from './operation.js';

const MAP_TYPES: Record<string, (fst: PackedFst, flags: Flags) => PackedFst> = {
  identity: (fst) => fst,
  arc_sum: (fst) => mergeParallelArcs(fst, 'sum'),
  arc_unique: (fst) => mergeParallelArcs(fst, 'unique'),
  input_epsilon: (fst) => fst.with({ input: fst.input.map(() => EPSILON) }),
  output_epsilon: (fst) => fst.with({ output: fst.output.map(() => EPSILON) }),
  invert: (fst) => mapWeights(fst, (cost) => 0 - cost),
  plus: (fst, { weight = Infinity }) => mapWeights(fst, (cost) => fst.semiring.plus(cost, weight)),
  times: (fst, { weight = 0 }) => mapWeights(fst, (cost) => cost + weight),
  power: (fst, { power }) => mapWeights(fst, (cost) => cost * power),
  quantize: (fst, { delta }) =>
    mapWeights(fst, (cost) => (delta > 0 ? Math.round(cost / delta) * delta : cost)),
  rmweight: (fst) => mapWeights(fst, () => 0),
  superfinal: withOneFinalState,
  to_log: (fst) => fst.with({ semiring: LOG }),
  to_std: (fst) => fst.with({ semiring: TROPICAL }),
  to_standard: (fst) => fst.with({ semiring: TROPICAL }),
};

/** OpenFst's symbols follow the labels: a side that has only ε left has no table. */
const CLEARED: Record<string, string> = { input_epsilon: 'inputSymbols', output_epsilon: 'outputSymbols' };

export const MAPS: Record<string, Operation> = {
  map: transform(
    'Change every arc in one way',
    {
      ...delta(DEFAULT_DELTA),
      map_type: choice('The change; invert and power are of the weights', ...Object.keys(MAP_TYPES)),
      weight: {
        ...numberOption('--weight', 'a cost', (cost) => cost > -Infinity),
        describe: 'For plus and times',
      },
      power: { ...numberOption('--power', 'a number', Number.isFinite), default: '1', describe: 'For power' },
    },
    (fst, flags) => MAP_TYPES[flags.map_type](fst, flags),
    (before, { map_type }) => (map_type in CLEARED ? { ...before, [CLEARED[map_type]]: undefined } : before),
  ),
  reweight: {
    describe: "Move weight along the paths by each state's potential",
    files: 'in.fst potential.txt [out.fst]',
    flags: { to_final: flag('Towards the final states, as for distances from the start') },
    async run([from, potentials, to], { to_final }) {
      const labelled = await load(from);
      const { fst } = labelled;
      const given = await read(potentials, readPotentials);
      const potential = Float64Array.from(fst.finalWeight, (_, state) => {
        const cost = given.get(state) ?? Infinity;
        return to_final && cost < Infinity ? 0 - cost : cost;
      });
      requireCovered(fst, potential, potentials);
      await save(to, { ...labelled, fst: reweightEquivalently(fst, potential) });
    },
  },
};

/** A path through a state with no potential would change its weight. */
function requireCovered(fst: PackedFst, potential: Float64Array, file: string): void {
  const [accessible, coaccessible] = [accessibleStates(fst), coaccessibleStates(fst)];
  const state = potential.findIndex(
    (cost, at) => cost === Infinity && accessible[at] + coaccessible[at] === 2,
  );
  if (state >= 0)
    throw new InputError({
      file,
      cause: `state ${state} is on a path, but has no finite potential`,
      remedy: 'Give it one; 0 moves nothing',
    });
}

import { EPSILON } from '../../fst/fst.js';
import { materialize } from '../../fst/on-demand.js';
import { arcSort } from '../../fst/ops/arc-sort.js';
import { normalizeEpsilons } from '../../fst/ops/delay/normalize-epsilons.js';
import { synchronize } from '../../fst/ops/delay/synchronize.js';
import { determinize } from '../../fst/ops/determinize/determinize.js';
import { disambiguate } from '../../fst/ops/determinize/disambiguate.js';
import { describeObstacle, NotDeterminizable } from '../../fst/ops/determinize/obstacle.js';
import { determinizeRelation } from '../../fst/ops/determinize/relation.js';
import { Encoder } from '../../fst/ops/encode.js';
import { mapWeights } from '../../fst/ops/map-arcs.js';
import { minimize } from '../../fst/ops/minimize/minimize.js';
import { fstOfPaths } from '../../fst/ops/paths.js';
import { prune } from '../../fst/ops/prune.js';
import { pushLabels } from '../../fst/ops/push-labels.js';
import { pushWeights } from '../../fst/ops/push-weights.js';
import { randomWalks } from '../../fst/ops/random-paths.js';
import { closure } from '../../fst/ops/rational/joined.js';
import { reverse } from '../../fst/ops/rational/reverse.js';
import { removeEpsilons } from '../../fst/ops/remove-epsilons.js';
import { DEFAULT_TOLERANCE } from '../../fst/ops/shortest-distance.js';
import { shortestPath } from '../../fst/ops/shortest-paths.js';
import { invert, project } from '../../fst/ops/sides.js';
import { topologicalOrder, topSort } from '../../fst/ops/top-sort.js';
import { trim } from '../../fst/ops/trim.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { DEFAULT_DELTA } from '../../fst/quantizer.js';
import { encodeEncoder, readEncoder } from '../../io/openfst/encoder-file.js';
import { InputError } from '../../support/errors.js';
import { nonNegative, wholeNumber } from '../option-types.js';
import { warn } from '../print.js';
import {
  choice,
  delta,
  type Flags,
  flag,
  IGNORED_QUEUE,
  load,
  nstate,
  type Operation,
  RANDOM_FLAGS,
  randomOptions,
  read,
  type Symbols,
  save,
  transform,
  write,
} from './operation.js';

const THRESHOLD = {
  weight: { ...nonNegative('--weight'), describe: 'Keep only paths within this weight of the best' },
  ...nstate('Keep at most this many states'),
};
const within = (fst: PackedFst, { weight, nstate }: Flags): PackedFst =>
  weight === undefined && nstate === undefined ? fst : prune(fst, weight ?? Infinity, nstate);
const projected = ({ project_type, project_output }: Flags): 'input' | 'output' =>
  project_output ? 'output' : project_type;

function determinizeInWords(
  fst: PackedFst,
  flags: Flags,
  { inputSymbols, outputSymbols }: Symbols,
): PackedFst {
  const { det_type: type, delta, subsequential_label: endLabel } = flags;
  try {
    // The functional determinization runs even if its result is not used, since only it refuses a machine that is not functional.
    const functional = type === 'functional' ? materialize(determinize(trim(fst), delta)) : undefined;
    if (functional && endLabel === EPSILON) return within(functional, flags);
    const outputs = type === 'disambiguate' ? 'best' : 'all';
    const incrementEndLabel = flags.increment_subsequential_label;
    return within(determinizeRelation(fst, { outputs, endLabel, incrementEndLabel, delta }), flags);
  } catch (error) {
    if (!(error instanceof NotDeterminizable)) throw error;
    throw new InputError({
      cause: `the machine cannot be determinized: ${describeObstacle(error.obstacle, inputSymbols, outputSymbols)}`,
    });
  }
}

function push(fst: PackedFst, flags: Flags): PackedFst {
  const toFinal = flags.to_final;
  const weighted = flags.push_weights
    ? pushWeights(fst, { toFinal, removeTotal: flags.remove_total_weight })
    : fst;
  return flags.push_labels
    ? pushLabels(trim(weighted), { toFinal, removeCommon: flags.remove_common_affix })
    : weighted;
}

function generate(fst: PackedFst, flags: Flags): PackedFst {
  const useful = trim(fst);
  const unweighted = mapWeights(useful, () => fst.semiring.one);
  return fstOfPaths(unweighted, randomWalks(useful, randomOptions(flags)));
}

function sortIfAcyclic(fst: PackedFst): PackedFst {
  if (topologicalOrder(fst)) return topSort(fst);
  warn('the machine has a cycle, so it is left as it is');
  return fst;
}

export const TRANSFORMS: Record<string, Operation> = {
  arcsort: transform(
    "Sort each state's arcs",
    { sort_type: choice('The label to sort by', 'ilabel', 'olabel') },
    (fst, { sort_type }) => arcSort(fst, sort_type === 'ilabel' ? 'input' : 'output'),
  ),
  closure: transform(
    'Repeat a machine any number of times',
    { closure_plus: flag('At least once') },
    (fst, { closure_plus }) => closure(fst, closure_plus ? 'plus' : 'star'),
  ),
  connect: transform('Remove the states that are on no path', {}, trim),
  determinize: transform(
    'Make a machine deterministic',
    {
      ...delta(DEFAULT_DELTA),
      ...THRESHOLD,
      det_type: choice(
        'Refuse an input with two outputs, keep both, or keep the better',
        'functional',
        'nonfunctional',
        'disambiguate',
      ),
      subsequential_label: {
        ...wholeNumber('--subsequential_label', 0),
        default: '0',
        describe: 'What the arcs read that write after the input has ended',
      },
      increment_subsequential_label: flag("Give each of a state's such arcs the next label"),
    },
    determinizeInWords,
  ),
  disambiguate: transform(
    'Leave one path for each input',
    { ...delta(DEFAULT_DELTA), ...THRESHOLD },
    (fst, flags) => within(disambiguate(fst, flags.delta), flags),
  ),
  epsnormalize: transform(
    'Move the arcs that read nothing to the ends of their paths',
    { eps_norm_output: flag('Those that write nothing instead') },
    (fst, flags) => normalizeEpsilons(fst, flags.eps_norm_output ? 'output' : 'input'),
  ),
  invert: transform('Swap inputs and outputs', {}, invert, ({ inputSymbols, outputSymbols }) => ({
    inputSymbols: outputSymbols,
    outputSymbols: inputSymbols,
  })),
  minimize: transform(
    'Make a deterministic machine as small as it can be',
    { ...delta(DEFAULT_TOLERANCE), allow_nondet: flag('Take a machine that is not deterministic') },
    (fst, flags) => minimize(fst, { delta: flags.delta, allowNondeterministic: flags.allow_nondet }),
  ),
  project: transform(
    "Keep one side's labels",
    {
      project_type: choice('The side to keep', 'input', 'output'),
      project_output: flag('The older way to keep the output'),
    },
    (fst, flags) => project(fst, projected(flags)),
    (before, flags) => ({
      inputSymbols: before[`${projected(flags)}Symbols`],
      outputSymbols: before[`${projected(flags)}Symbols`],
    }),
  ),
  prune: transform(
    'Remove paths much worse than the best',
    { ...delta(DEFAULT_DELTA), ...THRESHOLD },
    (fst, { weight = Infinity, nstate }) => prune(fst, weight, nstate),
  ),
  push: transform(
    'Move weights or labels towards the start',
    {
      ...delta(DEFAULT_DELTA),
      push_weights: flag('Push the weights'),
      push_labels: flag('Push the output labels'),
      to_final: flag('Towards the final states instead'),
      remove_total_weight: flag('Drop the total weight'),
      remove_common_affix: flag('Drop the labels that every output begins with, or ends with'),
    },
    push,
  ),
  randgen: transform('Draw random paths', RANDOM_FLAGS, generate),
  reverse: transform(
    'Turn every path round',
    { require_superinitial: flag('A new start is added in any case', true) },
    reverse,
  ),
  rmepsilon: transform(
    'Remove the arcs that read and write nothing',
    {
      ...delta(DEFAULT_TOLERANCE),
      ...THRESHOLD,
      ...IGNORED_QUEUE,
      connect: flag('The result is trim in any case', true),
    },
    (fst, flags) => within(removeEpsilons(fst, flags.delta), flags),
  ),
  shortestpath: transform(
    'Find the best paths',
    {
      ...delta(DEFAULT_TOLERANCE),
      ...THRESHOLD,
      ...IGNORED_QUEUE,
      nshortest: { ...wholeNumber('--nshortest', 0), default: '1', describe: 'How many' },
      unique: flag('Only the best path of each string of an acceptor'),
    },
    (fst, flags) => {
      const paths = shortestPath(fst, flags.nshortest, { unique: flags.unique });
      return flags.nshortest === 1 ? paths : within(paths, flags);
    },
  ),
  synchronize: transform('Make every path read and write in step', {}, synchronize),
  topsort: transform('Number the states so that arcs lead forward', {}, sortIfAcyclic),
  encode: {
    describe: 'Fold outputs or weights into the input labels, or unfold them',
    files: 'in.fst mapper [out.fst]',
    flags: {
      encode_labels: flag('Fold the output labels'),
      encode_weights: flag('Fold the weights'),
      encode_reuse: flag('Go on from an existing mapper'),
      decode: flag('Unfold'),
    },
    async run([from, mapper, to], flags) {
      const { fst, inputSymbols, outputSymbols } = await load(from);
      const fresh = {
        encoder: new Encoder({ labels: flags.encode_labels, weights: flags.encode_weights }),
        inputSymbols,
        outputSymbols,
      };
      const { encoder, ...symbols } =
        flags.decode || flags.encode_reuse ? await read(mapper, readEncoder) : fresh;
      if (flags.decode) return save(to, { fst: encoder.decode(fst), ...symbols });
      const encoded = encoder.encode(fst);
      await write(mapper, encodeEncoder({ encoder, ...symbols }, fst.semiring));
      return save(to, { fst: encoded, outputSymbols: encoder.folds.labels ? undefined : outputSymbols });
    },
  },
};

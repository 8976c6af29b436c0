import type { Options } from 'yargs';
import { encodeEncoder, readEncoder } from '../../formats/openfst/encoder-file.js';
import type { Fst } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';
import { materialize } from '../../fst/on-demand.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { DEFAULT_DELTA } from '../../fst/quantizer.js';
import { arcSort } from '../../ops/arc-sort.js';
import { determinize } from '../../ops/determinize/determinize.js';
import { describeObstacle, NotDeterminizable } from '../../ops/determinize/obstacle.js';
import { Encoder } from '../../ops/encode.js';
import { minimize } from '../../ops/minimize/minimize.js';
import { fstOfPaths } from '../../ops/paths.js';
import { prune } from '../../ops/prune.js';
import { pushLabels } from '../../ops/push-labels.js';
import { pushWeights } from '../../ops/push-weights.js';
import { randomWalks } from '../../ops/random-paths.js';
import { closure } from '../../ops/rational/joined.js';
import { reverse } from '../../ops/rational/reverse.js';
import { removeEpsilons } from '../../ops/remove-epsilons.js';
import { DEFAULT_TOLERANCE } from '../../ops/shortest-distance.js';
import { shortestPath } from '../../ops/shortest-paths.js';
import { invert, project } from '../../ops/sides.js';
import { topSort } from '../../ops/top-sort.js';
import { trim } from '../../ops/trim.js';
import { InputError } from '../../support/errors.js';
import { nonNegative, wholeNumber } from '../option-types.js';
import {
  choice,
  delta,
  type Flags,
  flag,
  IGNORED_QUEUE,
  load,
  type Operation,
  RANDOM_FLAGS,
  randomOptions,
  read,
  save,
  write,
} from './operation.js';

type Symbols = Omit<LabelledFst, 'fst'>;

/** An operation from one machine to another, which keeps its symbols unless `symbols` says otherwise. */
function transform(
  describe: string,
  flags: Record<string, Options>,
  apply: (fst: PackedFst, flags: Flags, symbols: Symbols) => Fst,
  symbols: (before: Symbols, flags: Flags) => Symbols = (before) => before,
): Operation {
  return {
    describe,
    files: '[in.fst [out.fst]]',
    flags,
    async run([from, to], given) {
      const { fst, inputSymbols, outputSymbols } = await load(from);
      const before = { inputSymbols, outputSymbols };
      await save(to, { fst: materialize(apply(fst, given, before)), ...symbols(before, given) });
    },
  };
}

const THRESHOLD = {
  weight: { ...nonNegative('--weight'), describe: 'Keep only paths within this weight of the best' },
};
const within = (fst: PackedFst, { weight }: Flags): PackedFst =>
  weight === undefined ? fst : prune(fst, weight);
const projected = ({ project_type, project_output }: Flags): 'input' | 'output' =>
  project_output ? 'output' : project_type;

function determinizeInWords(
  fst: PackedFst,
  flags: Flags,
  { inputSymbols, outputSymbols }: Symbols,
): PackedFst {
  try {
    return within(materialize(determinize(trim(fst), flags.delta)), flags);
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
  const { semiring, weight, finalWeight } = useful;
  const plain = (column: Float32Array): Float32Array =>
    column.map((value) => (value === semiring.zero ? value : semiring.one));
  return fstOfPaths(
    useful.with({ weight: plain(weight), finalWeight: plain(finalWeight) }),
    randomWalks(useful, randomOptions(flags)),
  );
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
    'Make a functional machine deterministic',
    { ...delta(DEFAULT_DELTA), ...THRESHOLD, det_type: choice('The kind of machine', 'functional') },
    determinizeInWords,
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
    (fst, { weight = Infinity }) => prune(fst, weight),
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
    (fst, flags) => within(shortestPath(fst, flags.nshortest, { unique: flags.unique }), flags),
  ),
  topsort: transform('Number the states so that arcs lead forward', {}, topSort),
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

import type { Options } from 'yargs';
import { EPSILON, type Fst } from '../../fst/fst.js';
import { materialize } from '../../fst/on-demand.js';
import { difference, intersect } from '../../fst/ops/acceptors.js';
import { ensureSorted } from '../../fst/ops/arc-sort.js';
import { type ComposeOptions, compose } from '../../fst/ops/compose/compose.js';
import {
  epsilonMatchingFilter,
  epsilonSequencingFilter,
  trivialFilter,
} from '../../fst/ops/compose/filters/epsilon.js';
import { combineFilters, type FilterFactory } from '../../fst/ops/compose/filters/filter.js';
import {
  stringPotentialFilter,
  transitionLookAheadFilter,
} from '../../fst/ops/compose/filters/look-ahead.js';
import { labelReachabilityFilter } from '../../fst/ops/compose/filters/reachability.js';
import { areEquivalent, findDifference } from '../../fst/ops/equivalence.js';
import { areEqual, areIsomorphic } from '../../fst/ops/isomorphism.js';
import { concat, union } from '../../fst/ops/rational/joined.js';
import { replace } from '../../fst/ops/rational/replace.js';
import { trim } from '../../fst/ops/trim.js';
import type { LabelledFst, PackedFst } from '../../fst/packed-fst.js';
import { DEFAULT_DELTA } from '../../fst/quantizer.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import { EXIT } from '../failure.js';
import { wholeNumber } from '../option-types.js';
import { print } from '../print.js';
import {
  choice,
  delta,
  type Flags,
  flag,
  load,
  loadTwo,
  type Operation,
  RANDOM_FLAGS,
  randomOptions,
  save,
} from './operation.js';

/** OpenFst's names first. Its "null" is the paper's trivial filter, and its "trivial" lets every step through. */
const FILTERS: Record<string, FilterFactory | undefined> = {
  auto: undefined,
  sequence: undefined,
  alt_sequence: epsilonSequencingFilter('right'),
  match: epsilonMatchingFilter,
  no_match: () => ({ step: () => 0 }),
  null: trivialFilter,
  trivial: () => ({ pairsEpsilons: true, step: () => 0 }),
  string_potential: combineFilters(stringPotentialFilter, epsilonSequencingFilter()),
  transition_lookahead: combineFilters(transitionLookAheadFilter, epsilonSequencingFilter()),
  reachability: labelReachabilityFilter(),
  push_labels: labelReachabilityFilter({ pushLabels: true }),
  push_weights: labelReachabilityFilter({ pushWeights: true }),
  push_both: labelReachabilityFilter({ pushLabels: true, pushWeights: true }),
};

const COMPOSE_FLAGS = {
  compose_filter: choice('The composition filter', ...Object.keys(FILTERS)),
  connect: flag('Trim the result', true),
  phi_label: {
    ...wholeNumber('--phi_label', 1),
    describe: "The input label of the second machine's failure transitions",
  },
};

const composeOptions = (flags: Flags): ComposeOptions => ({
  filter: FILTERS[flags.compose_filter],
  failure: flags.phi_label,
});

function requireAgreement(a: SymbolTable | undefined, b: SymbolTable | undefined): void {
  for (const [symbol, label] of a && b ? a : []) {
    if ((b?.label(symbol) ?? label) === label && (b?.symbol(label) ?? symbol) === symbol) continue;
    throw new InputError({
      cause: `the two machines' symbol tables disagree about ${quote(symbol)}`,
      remedy: 'Compile both with the same table',
    });
  }
}

/** The symbols of machines that stand side by side. */
function sharedSymbols(a: LabelledFst, b: LabelledFst): Omit<LabelledFst, 'fst'> {
  requireAgreement(a.inputSymbols, b.inputSymbols);
  requireAgreement(a.outputSymbols, b.outputSymbols);
  return {
    inputSymbols: a.inputSymbols ?? b.inputSymbols,
    outputSymbols: a.outputSymbols ?? b.outputSymbols,
  };
}

/** The symbols of machines of which the second reads what the first writes. */
function outerSymbols(a: LabelledFst, b: LabelledFst): Omit<LabelledFst, 'fst'> {
  requireAgreement(a.outputSymbols, b.inputSymbols);
  return { inputSymbols: a.inputSymbols, outputSymbols: b.outputSymbols };
}

function combination(
  describe: string,
  flags: Record<string, Options>,
  symbolsOf: typeof outerSymbols,
  apply: (a: PackedFst, b: PackedFst, flags: Flags) => Fst,
): Operation {
  return {
    describe,
    files: 'in1.fst in2.fst [out.fst]',
    flags,
    async run(files, given) {
      const [a, b] = await loadTwo(files);
      const symbols = symbolsOf(a, b);
      const fst = materialize(apply(a.fst, b.fst, given));
      await save(files[2], { fst: given.connect ? trim(fst) : fst, ...symbols });
    },
  };
}

function comparison(name: string, describe: string, holds: typeof areEqual): Operation {
  return {
    describe,
    files: 'in1.fst in2.fst',
    flags: delta(DEFAULT_DELTA),
    async run(files, flags) {
      const [a, b] = await loadTwo(files);
      if (holds(a.fst, b.fst, flags.delta)) return;
      print([`not ${name}`]);
      process.exitCode = EXIT.failedCheck;
    },
  };
}

const SIDES = ['input', 'output', 'both', 'neither'];

export const COMBINATIONS: Record<string, Operation> = {
  compose: combination('Compose two transducers', COMPOSE_FLAGS, outerSymbols, (a, b, flags) =>
    compose(a, ensureSorted(b, 'input'), composeOptions(flags)),
  ),
  concat: combination('Follow one machine with another', {}, sharedSymbols, (a, b) => concat(a, b)),
  difference: combination(
    "Remove one acceptor's strings from another",
    {
      compose_filter: choice('Makes no difference here', ...Object.keys(FILTERS)),
      connect: COMPOSE_FLAGS.connect,
    },
    outerSymbols,
    difference,
  ),
  intersect: combination('Intersect two acceptors', COMPOSE_FLAGS, outerSymbols, (a, b, flags) =>
    intersect(a, ensureSorted(b, 'input'), composeOptions(flags)),
  ),
  union: combination('Take the paths of either machine', {}, sharedSymbols, (a, b) => union(a, b)),
  equal: comparison('equal', 'Exit with 1 unless two machines have the same states and arcs', areEqual),
  isomorphic: comparison('isomorphic', 'Exit with 1 unless two machines differ only in order', areIsomorphic),
  equivalent: {
    describe: 'Exit with 1 unless two machines are equivalent',
    files: 'in1.fst in2.fst',
    flags: {
      ...delta(DEFAULT_DELTA),
      random: flag('Try random paths, which works for transducers too'),
      ...RANDOM_FLAGS,
    },
    async run(files, flags) {
      const [a, b] = await loadTwo(files);
      const { inputSymbols, outputSymbols } = sharedSymbols(a, b);
      const found = flags.random
        ? findDifference(a.fst, b.fst, { ...randomOptions(flags), delta: flags.delta })
        : undefined;
      if (flags.random ? !found : areEquivalent(a.fst, b.fst, flags.delta)) return;
      const spell = (labels: number[], table: SymbolTable | undefined): string =>
        quote(labels.map((label) => table?.describe(label) ?? label).join(' '));
      print([
        `not equivalent${found ? `: they differ on ${spell(found.input, inputSymbols)} to ${spell(found.output, outputSymbols)}` : ''}`,
      ]);
      process.exitCode = EXIT.failedCheck;
    },
  },
  replace: {
    describe: 'Replace the arcs that name a rule by its machine',
    files: 'root.fst rootlabel [rule1.fst label1 ...] [out.fst]',
    flags: {
      call_arc_labeling: choice('The labels that the way into a rule keeps', ...SIDES),
      return_arc_labeling: choice(
        'The sides of the way out that get the return label',
        ...SIDES.toReversed(),
      ),
      return_label: {
        ...wholeNumber('--return_label', 0),
        default: '0',
        describe: 'The label of the way out',
      },
      epsilon_on_replace: flag('Leave no label on the way in or out'),
    },
    async run(files, flags) {
      const rules = new Map<number, LabelledFst>();
      for (let at = 0; at + 1 < files.length; at += 2)
        rules.set(wholeNumber("a rule's label", 1).coerce(files[at + 1]), await load(files[at]));
      const [[root, symbols]] = rules;
      for (const rule of rules.values()) sharedSymbols(symbols, rule);
      const labelOn = (side: string): number =>
        !flags.epsilon_on_replace && [side, 'both'].includes(flags.return_arc_labeling)
          ? flags.return_label
          : EPSILON;
      const onReturn =
        labelOn('input') || labelOn('output')
          ? { input: labelOn('input'), output: labelOn('output') }
          : undefined;
      const machines = new Map([...rules].map(([label, { fst }]) => [label, fst]));
      const fst = materialize(
        replace(machines, root, {
          keepOnCall: flags.epsilon_on_replace ? 'neither' : flags.call_arc_labeling,
          onReturn,
        }),
      );
      await save(files.length % 2 === 1 ? files.at(-1) : undefined, { ...symbols, fst });
    },
  },
};

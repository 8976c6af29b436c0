import { EPSILON } from '../../fst/fst.js';
import { isSorted } from '../../fst/ops/arc-sort.js';
import { isAcceptor, isDeterministic, isUnweighted } from '../../fst/ops/properties.js';
import { accessibleStates, coaccessibleStates } from '../../fst/ops/reachability.js';
import { DEFAULT_TOLERANCE, distancesFromStart, distancesToFinal } from '../../fst/ops/shortest-distance.js';
import { stronglyConnected } from '../../fst/ops/strongly-connected.js';
import { summarize } from '../../fst/ops/summarize.js';
import { topologicalOrder } from '../../fst/ops/top-sort.js';
import { hasTwinsProperty } from '../../fst/ops/twins.js';
import { DEFAULT_DELTA } from '../../fst/quantizer.js';
import type { FstFile } from '../../io/fst-files.js';
import { arcTypeOf } from '../../io/openfst/layout.js';
import { formatWeight } from '../../io/openfst/text.js';
import { EXIT } from '../failure.js';
import { print } from '../print.js';
import { UsageError } from '../usage.js';
import { delta, flag, IGNORED_QUEUE, load, nstate, type Operation, writeLines } from './operation.js';

/** A machine's properties, under the names that `fstinfo` gives them, which scripts search for. */
function facts({
  fst,
  type,
  inputSymbols,
  outputSymbols,
}: FstFile): Record<string, string | number | boolean> {
  const summary = summarize(fst);
  const count = (flags: Uint8Array): number => flags.reduce((sum, flag) => sum + flag, 0);
  const [accessible, coaccessible] = [count(accessibleStates(fst)), count(coaccessibleStates(fst))];
  const epsilons = fst.input.reduce(
    (sum, label, arc) => sum + +(label === EPSILON && fst.output[arc] === EPSILON),
    0,
  );
  return {
    'fst type': type,
    'arc type': arcTypeOf(fst.semiring),
    'input symbol table': inputSymbols?.name ?? 'none',
    'output symbol table': outputSymbols?.name ?? 'none',
    '# of states': summary.states,
    '# of arcs': summary.arcs,
    'initial state': summary.start,
    '# of final states': summary.finalStates,
    '# of input/output epsilons': epsilons,
    '# of input epsilons': summary.inputEpsilons,
    '# of output epsilons': summary.outputEpsilons,
    '# of accessible states': accessible,
    '# of coaccessible states': coaccessible,
    '# of connected states': summary.usefulStates,
    '# of strongly conn components': stronglyConnected(fst).count,
    acceptor: isAcceptor(fst),
    'input deterministic': isDeterministic(fst, 'input'),
    'output deterministic': isDeterministic(fst, 'output'),
    'input/output epsilons': epsilons > 0,
    'input epsilons': summary.inputEpsilons > 0,
    'output epsilons': summary.outputEpsilons > 0,
    'input label sorted': isSorted(fst, 'input'),
    'output label sorted': isSorted(fst, 'output'),
    weighted: !isUnweighted(fst),
    cyclic: topologicalOrder(fst) === undefined,
    accessible: accessible === fst.numStates,
    coaccessible: coaccessible === fst.numStates,
  };
}

export const INSPECTIONS: Record<string, Operation> = {
  info: {
    describe: 'Count and describe the parts of a machine',
    files: '[in.fst]',
    async run([from]) {
      const shown = (value: unknown): unknown => (typeof value === 'boolean' ? 'ny'[+value] : value);
      print(
        Object.entries(facts(await load(from))).map(([name, value]) => `${name.padEnd(50)}${shown(value)}`),
      );
    },
  },
  shortestdistance: {
    describe: 'Sum the paths from the start to each state',
    files: '[in.fst [distance.txt]]',
    flags: {
      ...delta(DEFAULT_TOLERANCE),
      ...IGNORED_QUEUE,
      ...nstate('From this state instead of the start'),
      reverse: flag('From each state to the end instead'),
    },
    async run([from, to], flags) {
      const { fst } = await load(from);
      if (flags.nstate >= fst.numStates) throw new UsageError(`the machine has no state ${flags.nstate}`);
      const distance = flags.reverse
        ? distancesToFinal(fst, flags.delta)
        : distancesFromStart(fst.with({ start: flags.nstate ?? fst.start }), flags.delta);
      await writeLines(
        to,
        Array.from(distance, (weight, state) => `${state}\t${formatWeight(Math.fround(weight))}`),
      );
    },
  },
  twins: {
    describe: 'Exit with 1 unless a machine has the twins property',
    files: '[in.fst]',
    flags: delta(DEFAULT_DELTA),
    async run([from], flags) {
      if (hasTwinsProperty((await load(from)).fst, flags.delta)) return;
      print(['it lacks the twins property']);
      process.exitCode = EXIT.failedCheck;
    },
  },
};

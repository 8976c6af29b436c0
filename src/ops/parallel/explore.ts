import { NO_STATE } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { attach, type SharedFst } from '../../fst/shared-fst.js';
import { allocate, requireIndexable } from '../../support/arrays.js';
import type { Mailbag } from '../../support/mail.js';
import type { Team, TeamWork } from '../../support/team.js';
import { Explorer, type Progress, type Request } from './explorer.js';
import type { PortableFst } from './portable-fst.js';
import type { Offsets } from './unit.js';

/** A kind of machine that a team can explore. */
export type Exploration<Input> = TeamWork<
  { input: Input; cuts: Int32Array; maxLong: number },
  Request,
  Progress | undefined
>;

/** Each member makes its own copy of the machine with `make`. Its weights must be costs. */
export function exploration<Input>(name: string, make: (input: Input) => PortableFst): Exploration<Input> {
  return {
    name,
    start({ input, cuts, maxLong }, member) {
      const explorer = new Explorer(make(input), cuts, maxLong, member);
      return (request) => explorer.answer(request);
    },
  };
}

/**
 * Computes and stores the states that an implicit machine's start reaches, on all of a team's threads. The result
 * starts in state 0, lies in shared memory, and is the same for any number of threads. O(V + E) in all.
 *
 * This is how Stern and Dill's parallel model checker explores a state space. Every state has one owner, which its
 * name decides: the unit, among `cuts`, that holds its base. Only the owner expands a state. An arc into another
 * unit's state is sent there as a letter with that state's name, and in the next round the owner looks the name up,
 * and expands it if it is new. The rounds end when no mail is left.
 *
 *     round 1   unit 0 expands the start, and all that it reaches within unit 0; it writes to units 1 and 2
 *     round 2   units 1 and 2 read their letters and expand, side by side; unit 2 writes to unit 1
 *     round 3   unit 1 knows that name already, so nothing is sent
 *
 * A unit reads its letters in the order of their senders, so what it does never depends on which thread was first.
 * Its table of names is small enough for the processor's cache. The arcs wait in a spool until the sizes are known.
 *
 * Gives `undefined` if the machine stops the exploration, or has more than `maxLong` states with long names.
 */
export async function exploreInParallel<Input>(
  team: Team,
  work: Exploration<Input>,
  input: Input,
  cuts: Int32Array,
  maxLong = Infinity,
): Promise<PackedFst | undefined> {
  const session = team.begin(work, { input, cuts, maxLong }, Math.min(team.size, cuts.length - 1));
  try {
    let members: Progress[];
    let bags: (Mailbag | undefined)[] | undefined;
    do {
      members = (await session.ask({ kind: 'visit', bags })) as Progress[];
      const numLong = members.reduce((sum, member) => sum + member.numLong, 0);
      if (numLong > maxLong || members.some(({ isStopped }) => isStopped)) return undefined;
      bags = unitsOf(members).map(({ sent }) => sent);
    } while (bags.some(Boolean));

    await session.ask({ kind: 'forget' });
    await team.releaseMemory();
    const [whole, offsets] = layOut(members);
    await session.ask({ kind: 'store', whole, offsets });
    await session.ask({ kind: 'link', whole, offsets });
    return attach(whole);
  } finally {
    session.end();
  }
}

function unitsOf(members: Progress[]): Progress['units'] {
  return members.flatMap(({ units }) => units).sort((a, b) => a.index - b.index);
}

/** Room for the whole machine, and each unit's place in it. The start's unit comes first. */
function layOut(members: Progress[]): [SharedFst, Offsets] {
  const units = unitsOf(members);
  const [{ firstUnit, isLog }] = members;
  const offsets = { state: new Int32Array(units.length), arc: new Int32Array(units.length) };
  let [numStates, numArcs] = [0, 0];
  for (const unit of [...units.slice(firstUnit), ...units.slice(0, firstUnit ?? 0)]) {
    offsets.state[unit.index] = numStates;
    offsets.arc[unit.index] = numArcs;
    numStates += unit.numStates;
    numArcs += unit.numArcs;
  }
  requireIndexable(Math.max(numStates + 1, numArcs));
  const whole = {
    isLog,
    start: firstUnit === undefined ? NO_STATE : 0,
    finalWeight: allocate(Float32Array, numStates, true),
    firstArc: allocate(Int32Array, numStates + 1, true),
    input: allocate(Int32Array, numArcs, true),
    output: allocate(Int32Array, numArcs, true),
    weight: allocate(Float32Array, numArcs, true),
    next: allocate(Int32Array, numArcs, true),
  };
  return [whole, offsets];
}

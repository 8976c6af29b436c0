import { allocate, requireIndexable } from '../../../support/arrays.js';
import { Block } from '../../../support/block.js';
import { bagLength, type Mailbag } from '../../../threads/mail.js';
import type { Team, TeamWork } from '../../../threads/team.js';
import { NO_STATE } from '../../fst.js';
import type { PackedFst } from '../../packed-fst.js';
import { attach } from '../../shared-fst.js';
import type { Assembly } from './assembler.js';
import type { BulkFst } from './bulk-fst.js';
import { Explorer, type Layout, type Progress, type Request } from './explorer.js';
import { SLOT_WORDS } from './name-table.js';
import type { Units } from './units.js';

const MIN_SLOTS = 8;
/** Room for the tables, and then for the result. det(P̃ ∘ G) of the English models uses it all. */
const BLOCK_PER_TABLE_WORD = 3.6;

/** A kind of machine that a team can explore. */
export type Exploration<Input> = TeamWork<{ input: Input; layout: Layout }, Request, Progress | undefined>;

export interface ExploreOptions {
  /** The most states with long names. */
  maxLong?: number;
  /** Memory that only the exploration still needs. The result may overwrite it. */
  spent?: ArrayBufferLike[];
}

/** Each member makes its own copy of the machine with `make`. */
export function exploration<Input>(name: string, make: (input: Input) => BulkFst): Exploration<Input> {
  return {
    name,
    start({ input, layout }, member) {
      const explorer = new Explorer(make(input), layout, member);
      return (request) => explorer.answer(request);
    },
  };
}

/**
 * Computes and stores the states that an implicit machine's start reaches, on all of a team's threads. The result
 * starts in state 0, lies in shared memory, and is the same for any number of threads. O(V + E) in all.
 *
 * This is how Stern and Dill's parallel model checker explores a state space. Every state has one owner, which its
 * name decides: the unit that holds its base. Only the owner expands a state. An arc into another
 * unit's state is sent there as a letter with that state's name, and in the next round the owner looks the name up,
 * and expands it if it is new. The rounds end when no mail is left.
 *
 *     round 1   unit 0 expands the start, and all that it reaches within unit 0; it writes to units 1 and 2
 *     round 2   units 1 and 2 read their letters and expand, side by side; unit 2 writes to unit 1
 *     round 3   unit 1 knows that name already, so nothing is sent
 *
 * A unit reads its letters in the order of their senders, so what it does never depends on which thread was first.
 * Its table of names is small enough for the processor's cache. The arcs wait in a spool until the sizes are known,
 * and then `Assembler` puts them in place.
 *
 * Gives `undefined` if the machine stops the exploration, or has more than `maxLong` states with long names.
 */
export async function exploreInParallel<Input>(
  team: Team,
  work: Exploration<Input>,
  input: Input,
  { cuts, sizes }: Units,
  { maxLong = Infinity, spent = [] }: ExploreOptions = {},
): Promise<PackedFst | undefined> {
  const tableWords = sizes.map((size) => SLOT_WORDS * (Math.ceil(size) + MIN_SLOTS));
  const block = new Block(BLOCK_PER_TABLE_WORD * tableWords.reduce((a, b) => a + b));
  const layout = {
    cuts,
    tables: tableWords.map((length) => block.take(length)),
    maxLong,
  };
  const session = team.begin(work, { input, layout }, team.membersFor(sizes.length));
  try {
    let members: Progress[];
    let bags: (Mailbag | undefined)[] | undefined;
    do {
      members = (await session.ask({ kind: 'visit', bags })) as Progress[];
      const numLong = members.reduce((sum, member) => sum + member.numLong, 0);
      if (numLong > maxLong || members.some(({ isStopped }) => isStopped)) return undefined;
      bags = unitsOf(members).map(({ sent }) => sent);
    } while (bags.some(Boolean));

    // The names are done with, and the machine takes their memory. That of the mail goes back to the system.
    const assembly = layOut(members, block.reused(spent));
    await session.ask({ kind: 'reply', assembly });
    await team.releaseMemory?.();
    await session.ask({ kind: 'store', assembly });
    return attach(assembly.whole);
  } finally {
    session.end();
  }
}

function unitsOf(members: Progress[]): Progress['units'] {
  return members.flatMap(({ units }) => units).sort((a, b) => a.index - b.index);
}

/** Room for the whole machine, and each unit's place in it. The start's unit comes first. */
function layOut(members: Progress[], block: Block): Assembly {
  const units = unitsOf(members);
  const [{ firstUnit, isLog }] = members;
  const [firstState, firstArc, firstReply] = [0, 1, 2].map(() => new Int32Array(units.length));
  let [numStates, numArcs, numReplyWords] = [0, 0, 0];
  for (const unit of [...units.slice(firstUnit), ...units.slice(0, firstUnit ?? 0)]) {
    firstState[unit.index] = numStates;
    firstArc[unit.index] = numArcs;
    firstReply[unit.index] = numReplyWords;
    numStates += unit.numStates;
    numArcs += unit.numArcs;
    numReplyWords += bagLength(units.length, unit.numLetters);
  }
  requireIndexable(Math.max(numStates + 1, numArcs));
  const floats = ({ buffer, byteOffset, length }: Int32Array): Float32Array =>
    new Float32Array(buffer, byteOffset, length);
  const whole = {
    isLog,
    start: firstUnit === undefined ? NO_STATE : 0,
    input: block.take(numArcs),
    output: block.take(numArcs),
    weight: floats(block.take(numArcs)),
    next: block.take(numArcs),
    finalWeight: floats(block.take(numStates)),
    firstArc: block.take(numStates + 1).fill(0, 0, 1),
  };
  // In the block, the replies would stay in memory for as long as the machine does.
  const replies = allocate(Int32Array, numReplyWords, true);
  return { whole, firstState, firstArc, firstReply, replies };
}

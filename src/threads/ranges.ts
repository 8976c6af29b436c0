import type { Member, Team, TeamWork } from './team.js';

/**
 * The most pieces that work is cut into. It leaves 8 for each of 32 threads, so that they end at about the same time.
 * More would cost more in messages, since every piece has a mailbag with an offset for every other.
 */
export const MAX_RANGES = 256;

/** The integers below `size`, cut into `count` runs of `length`, of which the last may be shorter. */
export interface Ranges {
  size: number;
  count: number;
  length: number;
}

export function rangesOf(size: number, team: Team): Ranges {
  const length = Math.max(team.grain, Math.ceil(size / MAX_RANGES));
  return { size, count: Math.ceil(size / length), length };
}

/** A loop over integers, usually states, that a team can share. Work of several steps is told which to take. */
export type RangeWork<Input, Result, Step = undefined> = TeamWork<
  { input: Input; ranges: Ranges },
  Step,
  Result[]
>;

/** `prepare` runs once on each member, and returns the loop for one range. */
export function rangeWork<Input, Result, Step = undefined>(
  name: string,
  prepare: (
    input: Input,
    member: Member,
    ranges: Ranges,
  ) => (begin: number, end: number, range: number, step: Step) => Result,
): RangeWork<Input, Result, Step> {
  return {
    name,
    start({ input, ranges }, member) {
      const loop = prepare(input, member, ranges);
      const { size, count, length } = ranges;
      return (step) => {
        const results: Result[] = [];
        // Neighbouring ranges are alike, so dealing them out in turn evens the members' shares.
        for (let range = member.index; range < count; range += member.count)
          results.push(loop(range * length, Math.min((range + 1) * length, size), range, step));
        return results;
      };
    },
  };
}

/** Runs `work` on each of `ranges`, and returns the results in the ranges' order. */
export function mapRanges<Input, Result>(
  team: Team,
  work: RangeWork<Input, Result>,
  input: Input,
  ranges: Ranges,
): Promise<Result[]> {
  return inSteps(team, work, input, ranges, (take) => take(undefined));
}

/** Runs work of several steps. `direct` calls `take` for each, which acts as `mapRanges`. A range keeps its thread. */
export async function inSteps<Input, Result, Step, Outcome>(
  team: Team,
  work: RangeWork<Input, Result, Step>,
  input: Input,
  ranges: Ranges,
  direct: (take: (step: Step) => Promise<Result[]>) => Promise<Outcome>,
): Promise<Outcome> {
  const session = team.begin(work, { input, ranges }, team.membersFor(ranges.count));
  try {
    return await direct(async (step) => {
      const shares = await session.ask(step);
      return Array.from(
        { length: ranges.count },
        (_, range) => shares[range % shares.length][Math.floor(range / shares.length)],
      );
    });
  } finally {
    session.end();
  }
}

import { type Member, runOnce, type Team, type TeamWork } from './team.js';

/**
 * The most pieces that work is cut into. It leaves 8 for each of 32 threads, so that they end at about the same time.
 * Mail between pieces costs the square of it.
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

/** A loop over integers, usually states, that a team can share. */
export type RangeWork<Input, Result> = TeamWork<{ input: Input; ranges: Ranges }, undefined, Result[]>;

/** `prepare` runs once on each member, and returns the loop for one range. */
export function rangeWork<Input, Result>(
  name: string,
  prepare: (
    input: Input,
    member: Member,
    ranges: Ranges,
  ) => (begin: number, end: number, range: number) => Result,
): RangeWork<Input, Result> {
  return {
    name,
    start:
      ({ input, ranges }, member) =>
      () => {
        const loop = prepare(input, member, ranges);
        const { size, count, length } = ranges;
        const results: Result[] = [];
        // Neighbouring ranges are alike, so dealing them out in turn evens the members' shares.
        for (let range = member.index; range < count; range += member.count)
          results.push(loop(range * length, Math.min((range + 1) * length, size), range));
        return results;
      },
  };
}

/** Runs `work` on each of `ranges`, and returns the results in the ranges' order. */
export async function mapRanges<Input, Result>(
  team: Team,
  work: RangeWork<Input, Result>,
  input: Input,
  ranges: Ranges,
): Promise<Result[]> {
  const shares = await runOnce(team, work, { input, ranges }, ranges.count);
  return Array.from(
    { length: ranges.count },
    (_, range) => shares[range % shares.length][Math.floor(range / shares.length)],
  );
}

import { Seat } from '../../src/pipeline/threads/pool.js';

/**
 * A team whose members take turns on this thread, the last one first. What passes between them is cloned as it is
 * between threads, so a class instance or an unshared array fails here as it would there.
 */
export const teamOf = (size = 1, grain = 1 << 20) => ({
  membersFor: (numPieces) => Math.max(Math.min(numPieces, size), 1),
  grain,
  begin(work, input, count) {
    const seats = Array.from(
      { length: Math.max(count, 1) },
      (_, index) => new Seat(work, structuredClone(input), { index, count }),
    );
    return {
      ask: async (request) =>
        seats
          .toReversed()
          .map((seat) => structuredClone(seat.ask(structuredClone(request))))
          .reverse(),
      end() {
        for (const seat of seats) seat.leave();
      },
    };
  },
});

/** One thread with one piece of work for even seeds, and three threads with many for odd ones. */
export const teamFor = (seed) => (seed % 2 === 0 ? teamOf() : teamOf(3, 2));

import { EPSILON } from '../fst/fst.js';
import type { WordGraph } from '../grammar/index.js';
import type { Random } from '../support/random.js';
import { randomWalk } from './graph-paths.js';

/** Matches a grammar's input words against one fixed sequence of frames. */
interface Hearing {
  canBeginWith(heard: string[]): boolean;
  cost(heard: string[]): number;
}

/** These trade the time of `verify` against how ambiguous a sentence it can check. */
const MAX_TRIES = 100;
const MAX_PATHS = 20_000;

/** The oracle of a grammar that hears some words and writes others. It tries every path that the frames allow. */
export class TwoSidedOracle {
  constructor(
    private readonly grammar: Required<WordGraph>,
    private readonly sayable: Set<string>,
  ) {}

  /** The least cost of writing `sentence`, with that of the frames. `undefined` if there are too many paths to try. */
  cost(sentence: string[], hearing: Hearing): number | undefined {
    const { fst, words, written } = this.grammar;
    const agenda = [{ state: fst.start, numWritten: 0, heard: [] as string[], cost: 0 }];
    const best = new Map<string, number>();
    let least = Infinity;
    for (const { state, numWritten, heard, cost } of agenda) {
      if (agenda.length > MAX_PATHS) return undefined;
      const key = [state, numWritten, ...heard].join('\n');
      if (cost >= (best.get(key) ?? Infinity)) continue;
      best.set(key, cost);
      if (numWritten === sentence.length && fst.final(state) < Infinity)
        least = Math.min(least, cost + fst.final(state) + hearing.cost(heard));
      for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++) {
        const [hears, writes] = [fst.input[arc] !== EPSILON, fst.output[arc] !== EPSILON];
        if (writes && written[fst.output[arc] - 1] !== sentence[numWritten]) continue;
        const longer = hears ? [...heard, words[fst.input[arc] - 1]] : heard;
        if (hears && !hearing.canBeginWith(longer)) continue;
        const total = cost + fst.weight[arc];
        agenda.push({ state: fst.next[arc], numWritten: numWritten + +writes, heard: longer, cost: total });
      }
    }
    return least;
  }

  sample(random: Random): [heard: string[], written: string[]] {
    const { fst, words, written } = this.grammar;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const path = randomWalk(fst, random);
      const heard = path?.frames.map((label) => words[label - 1]);
      if (path && heard?.every((word) => this.sayable.has(word)))
        return [heard, path.words.map((label) => written[label - 1])];
    }
    return [[], []];
  }
}

import { EPSILON, type Fst } from '../fst/fst.js';
import type { Random } from '../support/random.js';

export interface GraphPath {
  frames: number[];
  words: number[];
}

/** The least cost of each place, which is a state plus `STATE_SPAN` times the number of words written so far. */
type Costs = Map<number, number>;

/** A longer walk covers more of the graph, and takes longer to score. */
const MAX_ARCS = 2000;
const STOP_CHANCE = 0.3;
/** Lets a search end even on a damaged graph with a negative ε-cycle. */
const MAX_VISITS = 1_000_000;
const STATE_SPAN = 2 ** 31;

/** A walk from the start to a final state that picks arcs uniformly. `undefined` at a dead end or after `MAX_ARCS`. */
export function randomWalk(graph: Fst, random: Random): GraphPath | undefined {
  const path: GraphPath = { frames: [], words: [] };
  for (let state = graph.start, length = 0; length < MAX_ARCS; length++) {
    const { input, output, next, begin, end } = graph.arcs(state);
    const degree = end - begin;
    if (graph.final(state) < Infinity && (degree === 0 || random.next() < STOP_CHANCE)) return path;
    if (degree === 0) break;
    const arc = begin + random.below(degree);
    if (input[arc] !== EPSILON) path.frames.push(input[arc]);
    if (output[arc] !== EPSILON) path.words.push(output[arc]);
    state = next[arc];
  }
  return undefined;
}

/** The cost of the graph's best path with these frames and words. */
export function costInGraph(graph: Fst, { frames, words }: GraphPath): number {
  const follow = (place: number, cost: number, label: number, into: Costs, improved: number[]): void => {
    const [state, numWritten] = [place % STATE_SPAN, Math.floor(place / STATE_SPAN)];
    const { input, output, weight, next, begin, end } = graph.arcs(state);
    for (let arc = begin; arc < end; arc++) {
      if (input[arc] !== label || (output[arc] !== EPSILON && output[arc] !== words[numWritten])) continue;
      const to = next[arc] + STATE_SPAN * (numWritten + +(output[arc] !== EPSILON));
      if (!(cost + weight[arc] < (into.get(to) ?? Infinity))) continue;
      into.set(to, cost + weight[arc]);
      improved.push(to);
    }
  };
  const close = (costs: Costs, agenda: number[]): void => {
    for (let i = 0; i < agenda.length && i < MAX_VISITS; i++)
      follow(agenda[i], costs.get(agenda[i]) as number, EPSILON, costs, agenda);
  };
  let costs = new Map([[graph.start, 0]]);
  close(costs, [graph.start]);
  for (const label of frames) {
    const [onward, agenda] = [new Map<number, number>(), []];
    for (const [place, cost] of costs) follow(place, cost, label, onward, agenda);
    close(onward, agenda);
    costs = onward;
  }
  let best = Infinity;
  for (const [place, cost] of costs)
    if (Math.floor(place / STATE_SPAN) === words.length)
      best = Math.min(best, cost + graph.final(place % STATE_SPAN));
  return best;
}

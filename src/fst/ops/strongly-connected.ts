import { IntList } from '../../support/arrays.js';
import type { PackedFst } from '../packed-fst.js';

/** Components are numbered in reverse topological order: an arc between two of them leads to the lower number. */
interface Components {
  componentOf: Int32Array;
  count: number;
  /** All the states, component by component from the lowest. */
  states: Int32Array;
}

const OPEN = -1;

/** The strongly connected components over the arcs that `follows` allows: Tarjan's algorithm, unrolled. O(V + E). */
export function stronglyConnected(
  fst: PackedFst,
  follows: (arc: number) => boolean = () => true,
): Components {
  const { firstArc, next, numStates } = fst;
  const componentOf = new Int32Array(numStates).fill(OPEN);
  const [visit, lowest] = [new Int32Array(numStates), new Int32Array(numStates)];
  const nextArc = firstArc.slice(0, numStates);
  const [path, open, states] = [new IntList(), new IntList(), new IntList(numStates)];
  let [numVisited, count] = [0, 0];
  const enter = (state: number): void => {
    visit[state] = lowest[state] = ++numVisited;
    path.push(state);
    open.push(state);
  };
  for (let i = -1; i < numStates; i++) {
    const root = i < 0 ? fst.start : i;
    if (root >= 0 && visit[root] === 0) enter(root);
    while (path.length > 0) {
      const state = path.values[path.length - 1];
      if (nextArc[state] === firstArc[state + 1]) {
        path.pop();
        if (lowest[state] !== visit[state]) continue;
        while (componentOf[state] === OPEN) {
          states.push(open.values[open.length - 1]);
          componentOf[open.pop()] = count;
        }
        count++;
        continue;
      }
      const to = next[nextArc[state]];
      if (!follows(nextArc[state])) nextArc[state]++;
      else if (visit[to] === 0) enter(to);
      else {
        nextArc[state]++;
        if (componentOf[to] === OPEN) lowest[state] = Math.min(lowest[state], lowest[to]);
      }
    }
  }
  return { componentOf, count, states: states.view() };
}

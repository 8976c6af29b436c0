/** A transition between an HMM's states. `to` equal to the number of states leaves the HMM. */
export interface Transition {
  to: number;
  probability: number;
}

/** The transitions out of each state of an HMM, which is entered at state 0. */
export type Topology = Transition[][];

/** Whether every state of `topology` has a way out of the HMM. Without that a graph would not be trim. */
export function alwaysEnds(topology: Topology): boolean {
  const ending = new Set([topology.length]);
  for (let before = 0; before < ending.size; ) {
    before = ending.size;
    for (let state = topology.length - 1; state >= 0; state--) {
      if (topology[state].some(({ to }) => ending.has(to))) ending.add(state);
    }
  }
  return ending.size === topology.length + 1;
}

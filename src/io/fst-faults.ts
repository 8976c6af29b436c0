import type { PackedFst } from '../fst/packed-fst.js';

/** What makes a machine read from a file unsafe to run algorithms on, if anything does. */
export function findFault(fst: PackedFst): string | undefined {
  const { firstArc, input, output, weight, next, finalWeight, numStates } = fst;
  if (fst.start >= numStates) return `the start state ${fst.start} does not exist`;
  if (firstArc[0] !== 0 || firstArc[numStates] !== fst.numArcs) return 'its states and arcs do not add up';
  for (let state = 0; state < numStates; state++) {
    let fault = finalFault(state, finalWeight[state]);
    if (firstArc[state] > firstArc[state + 1]) fault ??= `the arcs of state ${state} are out of place`;
    for (let arc = firstArc[state]; arc < firstArc[state + 1] && !fault; arc++)
      fault = arcFault(state, input[arc], output[arc], weight[arc], next[arc], numStates);
    if (fault) return fault;
  }
  return undefined;
}

export function finalFault(state: number, weight: number): string | undefined {
  return weight > -Infinity ? undefined : `state ${state} has the final weight ${weight}`;
}

export function arcFault(
  state: number,
  input: number,
  output: number,
  weight: number,
  next: number,
  numStates: number,
): string | undefined {
  if (!(next >= 0 && next < numStates)) return `an arc of state ${state} leads to a missing state`;
  if (input < 0 || output < 0) return `an arc of state ${state} has a negative label`;
  return weight > -Infinity ? undefined : `an arc of state ${state} has the weight ${weight}`;
}

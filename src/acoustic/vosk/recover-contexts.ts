import { EPSILON } from '../../fst/fst.js';
import { allocate } from '../../support/arrays.js';
import type { PhoneGraph } from './phone-graph.js';

/** Which HMM a graph gives each phone between two others. On a side that makes no difference, the neighbour is 0. */
export class ContextsSeen {
  private readonly hmms: Int32Array;
  private readonly numLefts: number;
  private readonly numRights: number;

  constructor(
    readonly numPhones: number,
    readonly looksLeft: boolean,
    readonly looksRight: boolean,
  ) {
    this.numLefts = looksLeft ? numPhones : 1;
    this.numRights = looksRight ? numPhones : 1;
    this.hmms = allocate(Int32Array, this.numLefts * numPhones * this.numRights);
  }

  /** The HMM's label in the phone graph, or ε if no path shows this context. */
  get(left: number, phone: number, right: number): number {
    return this.hmms[(left * this.numPhones + phone) * this.numRights + right];
  }

  /** Returns false if the context has been seen with another HMM. */
  note(left: number, phone: number, right: number, hmm: number): boolean {
    const at = (left * this.numPhones + phone) * this.numRights + right;
    this.hmms[at] ||= hmm;
    return this.hmms[at] === hmm;
  }

  forEach(visit: (left: number, phone: number, right: number, hmm: number) => void): void {
    for (let left = 0, at = 0; left < this.numLefts; left++) {
      for (let phone = 0; phone < this.numPhones; phone++) {
        for (let right = 0; right < this.numRights; right++, at++)
          if (this.hmms[at] !== EPSILON) visit(left, phone, right, this.hmms[at]);
      }
    }
  }
}

/**
 * What a graph shows of the decision tree that it was built with: the narrowest context, up to one phone on each side,
 * in which every phone has one HMM. Gives `undefined` for a wider tree. Costs, for each arc, the product of how many
 * phones can come before it and after it.
 */
export function recoverContexts(graph: PhoneGraph, numPhones: number): ContextsSeen | undefined {
  const { firstArc, input, next, numStates } = graph.fst;
  const NONE = [0];
  const explains = (seen: ContextsSeen): boolean => {
    const before = seen.looksLeft ? neighbours(graph, 'left') : undefined;
    const after = seen.looksRight ? neighbours(graph, 'right') : undefined;
    for (let state = 0; state < numStates; state++) {
      for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
        if (input[arc] === EPSILON) continue;
        for (const left of before?.[state] ?? NONE) {
          for (const right of after?.[next[arc]] ?? NONE)
            if (!seen.note(left, graph.phoneOf[input[arc]], right, input[arc])) return false;
        }
      }
    }
    return true;
  };
  for (const width of [1, 2, 3]) {
    const seen = new ContextsSeen(numPhones, width > 1, width > 2);
    if (explains(seen)) return seen;
  }
  return undefined;
}

/** For each state, the phones that can come straight before it, or after it. 0 is the edge of the utterance. */
function neighbours({ fst, phoneOf }: PhoneGraph, side: 'left' | 'right'): number[][] {
  const { firstArc, input, next, numStates } = fst;
  const isEdge = (state: number): boolean => (side === 'left' ? state === fst.start : fst.isFinal(state));
  const phones = Array.from({ length: numStates }, (_, state): number[] => (isEdge(state) ? [0] : []));
  const add = (state: number, phone: number): boolean =>
    !phones[state].includes(phone) && phones[state].push(phone) > 0;
  /** The ε-arcs, each directed so that its second state inherits the neighbours of its first. */
  const silentArcs: [number, number][] = [];
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const [far, near] = side === 'left' ? [state, next[arc]] : [next[arc], state];
      if (input[arc] === EPSILON) silentArcs.push([far, near]);
      else add(near, phoneOf[input[arc]]);
    }
  }
  for (let hasGrown = true; hasGrown; ) {
    hasGrown = false;
    for (const [far, near] of silentArcs)
      for (const phone of phones[far]) hasGrown = add(near, phone) || hasGrown;
  }
  return phones;
}

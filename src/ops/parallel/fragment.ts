import { ImplicitArcs } from '../../fst/implicit-fst.js';
import { grown, IntList } from '../../support/arrays.js';

/** The states that one visit makes. An arc's `base` is overwritten with its target's number once that is known. */
export class Fragment {
  readonly arcs = new ImplicitArcs();
  /** For each state, where its arcs end. */
  readonly ends = new IntList();
  finalWeight = new Float32Array(16);
  /** Where other units' arcs enter this one, in triples: the other unit, the number of its arc, and the state here. */
  readonly links = new IntList();

  endState(finalWeight: number): void {
    const state = this.ends.length;
    if (state === this.finalWeight.length) this.finalWeight = grown(this.finalWeight, state + 1);
    this.finalWeight[state] = finalWeight;
    this.ends.push(this.arcs.length);
  }

  clear(): void {
    this.arcs.clear();
    this.ends.length = 0;
    this.links.length = 0;
  }
}

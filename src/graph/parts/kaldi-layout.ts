import { EPSILON } from '../../fst/fst.js';
import { trim } from '../../fst/ops/trim.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import { BEGIN, END, FIRST_SLOT, KALDI_JUNCTION_WEIGHT, REENTER } from '../../grammar/junction-labels.js';
import { InputError } from '../../support/errors.js';

/** A state that is added after the others. */
interface NewState {
  arcs: [input: number, output: number, weight: number, next: number][];
  final: number;
}

/**
 * Returns an equivalent part in the shape that Kaldi's `GrammarFst` requires. `symbolOf` gives the junction symbol of
 * an input label, or 0. O(V + E).
 *
 * - An arc that leaves the part writes nothing, and starts from a state of its own, which is marked by its final weight.
 *   Since only an ε-arc enters that state, it gets no self-loop later.
 * - Each way in has one arc for each context.
 */
export function layOutForKaldi(N: PackedFst, symbolOf: (label: number) => number): PackedFst {
  const { firstArc, input, output, weight, next, numStates } = N;
  const packer = new FstPacker(N.semiring, numStates + 16, N.numArcs + 16);
  const added: NewState[] = [];
  const addState = (arcs: NewState['arcs'], final = Infinity): number =>
    numStates + added.push({ arcs, final }) - 1;
  let end: number | undefined;

  for (let state = 0; state < numStates; state++) {
    let waysIn: Map<number, number[]> | undefined;
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      const symbol = symbolOf(input[arc]);
      if (symbol === BEGIN || symbol === REENTER) {
        if ((symbol === BEGIN) !== (state === N.start)) throw misplaced('#nonterm_begin', 'first');
        waysIn ??= new Map();
        waysIn.set(input[arc], [...(waysIn.get(input[arc]) ?? []), arc]);
      } else if (symbol === END) {
        if (N.outDegree(next[arc]) > 0) throw misplaced('#nonterm_end', 'last');
        end ??= addState([], 0);
        const exit = addState([[input[arc], EPSILON, 0, end]], KALDI_JUNCTION_WEIGHT);
        packer.addArc(EPSILON, output[arc], weight[arc] + N.final(next[arc]), exit);
      } else if (symbol >= FIRST_SLOT) {
        const exit = addState([[input[arc], EPSILON, 0, next[arc]]], KALDI_JUNCTION_WEIGHT);
        packer.addArc(EPSILON, output[arc], weight[arc], exit);
      } else {
        packer.addArc(input[arc], output[arc], weight[arc], next[arc]);
      }
    }
    if (waysIn && [...waysIn.values()].flat().length < N.outDegree(state))
      throw misplaced('#nonterm_begin', 'first');
    for (const [label, arcs] of waysIn ?? []) {
      const [first] = arcs;
      if (arcs.length === 1) packer.addArc(label, output[first], weight[first], next[first]);
      else
        packer.addArc(
          label,
          EPSILON,
          0,
          addState(arcs.map((arc) => [EPSILON, output[arc], weight[arc], next[arc]])),
        );
    }
    packer.endState(N.final(state));
  }
  for (const { arcs, final } of added) {
    for (const arc of arcs) packer.addArc(...arc);
    packer.endState(final);
  }
  // The marked states count as final, so this drops only the ends that were replaced.
  return trim(packer.finish(N.start));
}

function misplaced(symbol: string, place: string): InputError {
  return new InputError({
    cause: `${symbol} must come ${place} in every sentence of a slot's grammar, and nowhere else`,
  });
}

// Parts in the form of Kaldi's `GrammarFst`. `junctions.ts` defines part, junction and ghost.
import type { AcousticModel } from '../../acoustic/index.js';
import { FstBuilder } from '../../fst/builder.js';
import { EPSILON } from '../../fst/fst.js';
import { trim } from '../../fst/ops/trim.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import {
  BEGIN,
  END,
  FIRST_SLOT,
  KALDI_JUNCTION_WEIGHT,
  kaldiCode,
  REENTER,
} from '../../io/junction-labels.js';
import { int32 } from '../../io/openfst/layout.js';
import { encodeOpenFst } from '../../io/openfst/write-binary.js';
import { InputError } from '../../support/errors.js';
import { Junctions } from './junctions.js';

const GRAMMAR_FST_VERSION = 1;

/**
 * Rewrites a lang folder's lexicon with ghosts for its `#nonterm` symbols. `offset` is the number of `#nonterm_bos`.
 *
 * In Kaldi's lexicon, `#nonterm_begin` and each slot lead to a state that reads one phone: not to say it, but to make it
 * the left context. Those arcs get ghosts of the phones. The symbols by which a part is left are ghosts as they stand.
 */
export function withGhosts(
  L: PackedFst,
  model: AcousticModel,
  phones: SymbolTable,
  offset: number,
): { fst: PackedFst; junctions: Junctions } {
  const itself = model.asLeftContext.map((_, phone) => phone);
  const junctions = new Junctions(model, kaldiCode(offset), itself, phones);
  const known = new Map<string, number>();
  const ghostOf = (symbol: number, left?: number): number => {
    const key = `${symbol} ${left}`;
    if (!known.has(key)) {
      const [side, phone] = [left ? 'left' : 'right', left === offset ? 0 : (left ?? 0)] as const;
      const contextWith = (before: number): number => left ?? (before || offset);
      known.set(key, junctions.addGhost({ symbol, side, phone, contextWith }));
    }
    return known.get(key) as number;
  };
  const symbolAt = (arc: number): number =>
    phones.describe(L.input[arc]).startsWith('#nonterm') ? L.input[arc] - offset : 0;
  const setsContext = new Set<number>();
  for (let arc = 0; arc < L.numArcs; arc++)
    if (symbolAt(arc) > 0 && symbolAt(arc) !== END) setsContext.add(L.next[arc]);

  const { firstArc, input, output, weight, next } = L;
  const builder = new FstBuilder(L.semiring, L.numArcs);
  builder.start = L.start;
  for (let state = 0; state < L.numStates; state++) builder.setFinal(builder.addState(), L.final(state));
  for (let state = 0; state < L.numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++) {
      if (symbolAt(arc) === BEGIN) {
        for (let left = firstArc[next[arc]]; left < firstArc[next[arc] + 1]; left++) {
          const ghost = ghostOf(BEGIN, input[left]);
          builder.addArc(state, ghost, output[arc], weight[arc] + weight[left], next[left]);
        }
      } else {
        let phone = input[arc];
        if (setsContext.has(state) && phone !== EPSILON) phone = ghostOf(REENTER, phone);
        else if (symbolAt(arc) > 0) phone = ghostOf(symbolAt(arc));
        builder.addArc(state, phone, output[arc], weight[arc], next[arc]);
      }
    }
  }
  return { fst: builder.build(), junctions };
}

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
 * - A state that enters the part has exactly one arc for each context.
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
      else {
        const fork = addState(arcs.map((arc) => [EPSILON, output[arc], weight[arc], next[arc]]));
        packer.addArc(label, EPSILON, 0, fork);
      }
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

/**
 * The file that Kaldi's `make-grammar-fst` writes, and its grammar decoders read: the top part, and each slot's after
 * the number of its `#nonterm` symbol in `phones.txt`.
 */
export function* encodeGrammarFst(
  offset: number,
  top: PackedFst,
  slots: Map<number, PackedFst>,
): Generator<Uint8Array> {
  // Kaldi writes an integer's size before it.
  const integer = (value: number): Buffer => Buffer.concat([Buffer.of(4), int32(value)]);
  const header = [GRAMMAR_FST_VERSION, slots.size, offset].map(integer);
  yield Buffer.concat([Buffer.from('\0B<GrammarFst> '), ...header]);
  yield* encodeOpenFst({ fst: top }, 'const');
  for (const [symbol, fst] of slots) {
    yield integer(symbol);
    yield* encodeOpenFst({ fst }, 'const');
  }
  yield Buffer.from('</GrammarFst> ');
}

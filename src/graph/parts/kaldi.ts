import type { AcousticModel } from '../../acoustic/acoustic-model.js';
import { FstBuilder } from '../../fst/builder.js';
import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { BEGIN, END, kaldiCode, REENTER } from '../../grammar/junction-labels.js';
import { Junctions } from './junctions.js';

/**
 * The lexicon of a lang folder with `#nonterm` symbols, said with ghosts. `offset` is the number of `#nonterm_bos`.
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
      known.set(
        key,
        junctions.addGhost({ symbol, side, phone, contextWith: (before) => left ?? (before || offset) }),
      );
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
        for (let left = firstArc[next[arc]]; left < firstArc[next[arc] + 1]; left++)
          builder.addArc(
            state,
            ghostOf(BEGIN, input[left]),
            output[arc],
            weight[arc] + weight[left],
            next[left],
          );
      } else {
        const isContext = setsContext.has(state) && input[arc] !== EPSILON;
        const phone = isContext
          ? ghostOf(REENTER, input[arc])
          : symbolAt(arc) > 0
            ? ghostOf(symbolAt(arc))
            : input[arc];
        builder.addArc(state, phone, output[arc], weight[arc], next[arc]);
      }
    }
  }
  return { fst: builder.build(), junctions };
}

import { EPSILON } from '../fst.js';
import type { PackedFst } from '../packed-fst.js';
import { filterArcs } from './map-arcs.js';
import { removeEpsilons } from './remove-epsilons.js';
import { topologicalOrder } from './top-sort.js';
import { trim } from './trim.js';

/** Whether a machine can go round a cycle on labels that take no frame. Kaldi's and Vosk's decoders abort on one. */
export function hasSilentCycle(fst: PackedFst, isSilent: (label: number) => boolean): boolean {
  return topologicalOrder(filterArcs(fst, (arc) => isSilent(fst.input[arc]))) === undefined;
}

/** Whether P̃ can write words for ever on no phone. `isMark` tells the disambiguation symbols among its words. */
export function hasSilentWord(P: PackedFst, disambig: number[], isMark: (word: number) => boolean): boolean {
  const isSilent = (phone: number): boolean => phone === EPSILON || disambig.includes(phone);
  const isWordOrEpsilon = (arc: number): boolean => P.output[arc] === EPSILON || !isMark(P.output[arc]);
  const silent = filterArcs(P, (arc) => isSilent(P.input[arc]) && isWordOrEpsilon(arc));
  return topologicalOrder(silent) === undefined;
}

/**
 * A grammar without its silent arcs that write nothing. Each sentence keeps the cost of its best path, which is the
 * one a decoder would take. Costs an ε-removal, so it is only for a grammar that has a silent cycle.
 */
export function withoutSilentArcs(G: PackedFst, isSilent: (label: number) => boolean): PackedFst {
  const input = G.input.map((label, arc) => (isSilent(label) && G.output[arc] === EPSILON ? EPSILON : label));
  return trim(removeEpsilons(G.with({ input })));
}

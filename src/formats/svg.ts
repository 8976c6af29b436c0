import type { LabelledFst } from '../fst/labelled-fst.js';
import { LimitError } from '../support/errors.js';
import { grouped } from '../support/text.js';
import { type DrawOptions, toDot } from './dot.js';

/** Layout takes more than linear time, and nobody can read a larger picture. */
const MAX_ARCS = 2000;

/** A drawing of the machine as SVG, laid out by Graphviz compiled to WebAssembly. */
export async function toSvg(labelled: LabelledFst, options: DrawOptions = {}): Promise<string> {
  const size = Math.max(labelled.fst.numArcs, labelled.fst.numStates);
  if (size > MAX_ARCS) {
    const cause = `a machine of ${grouped(size)} states or arcs is past the limit of ${grouped(MAX_ARCS)} for SVG`;
    throw new LimitError({ cause, remedy: 'Prune it first, or draw it as DOT' });
  }
  const { instance } = await import('@viz-js/viz');
  return (await instance()).renderString(toDot(labelled, options), { format: 'svg' });
}

import type { LabelledFst } from '../fst/packed-fst.js';
import { type DrawOptions, toDot } from '../io/dot.js';
import { LimitError } from '../support/errors.js';
import { grouped } from '../support/text.js';

/** Layout takes more than linear time, and nobody can read a larger picture. */
const MAX_ARCS = 2000;

/**
 * Returns a drawing of the machine as SVG, laid out by Graphviz compiled to WebAssembly.
 *
 * Requires at most 2,000 states and as many arcs, and rejects with a `LimitError` otherwise.
 *
 * Cost: loading Graphviz, and a layout that takes more than linear time.
 *
 * @example
 * (await toSvg({ fst: linearAcceptor([1]) })).includes('<svg'); // => true
 */
export async function toSvg(labelled: LabelledFst, options: DrawOptions = {}): Promise<string> {
  const size = Math.max(labelled.fst.numArcs, labelled.fst.numStates);
  if (size > MAX_ARCS) {
    const cause = `a machine of ${grouped(size)} states or arcs is past the limit of ${grouped(MAX_ARCS)} for SVG`;
    throw new LimitError({ cause, remedy: 'Prune it first, or draw it as DOT' });
  }
  const { instance } = await import('@viz-js/viz');
  return (await instance()).renderString(toDot(labelled, options), { format: 'svg' });
}

import { NO_STATE } from '../fst/fst.js';
import type { LabelledFst } from '../fst/packed-fst.js';
import { printable } from '../support/text.js';

/** How `toDot` and `toSvg` draw a machine. */
export interface DrawOptions {
  /** Show one label on each arc. */
  acceptor?: boolean;
  title?: string;
  vertical?: boolean;
  showWeightOne?: boolean;
  /** Significant digits of a weight. */
  precision?: number;
  fontSize?: number;
  /** The most room for the picture, and the gaps between states, in inches. */
  size?: [width: number, height: number];
  nodeGap?: number;
  rankGap?: number;
  stateName?(state: number): string;
}

/**
 * Returns a drawing of the machine in Graphviz's DOT language.
 *
 * Requires a stored machine.
 *
 * Cost: O(V + E).
 *
 * @example
 * toDot({ fst: linearAcceptor([1]) }).startsWith('digraph'); // => true
 */
export function toDot({ fst, inputSymbols, outputSymbols }: LabelledFst, options: DrawOptions = {}): string {
  const {
    acceptor,
    title = '',
    vertical,
    showWeightOne,
    precision = 5,
    fontSize = 14,
    size,
    nodeGap = 0.25,
    rankGap = 0.4,
    stateName = String,
  } = options;
  const weighted = (text: string, weight: number): string => {
    const isHidden = weight === fst.semiring.one && !showWeightOne;
    return quoted(isHidden ? text : `${text}/${Number(weight.toPrecision(precision))}`);
  };
  const lines = [
    'digraph FST {',
    `rankdir = ${vertical ? 'BT' : 'LR'}; label = ${quoted(title)}; center = 1; nodesep = ${nodeGap}; ranksep = ${rankGap};`,
    ...(size ? [`size = "${size.join(',')}";`] : []),
    `node [fontsize = ${fontSize}]; edge [fontsize = ${fontSize}];`,
  ];
  for (let state = 0; state < fst.numStates && fst.start !== NO_STATE; state++) {
    const name = stateName(state);
    const label = fst.isFinal(state) ? weighted(name, fst.final(state)) : quoted(name);
    const shape = fst.isFinal(state) ? 'doublecircle' : 'circle';
    const style = state === fst.start ? 'bold' : 'solid';
    lines.push(`${state} [label = ${label}, shape = ${shape}, style = ${style}];`);
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++) {
      const read = inputSymbols?.describe(fst.input[arc]) ?? String(fst.input[arc]);
      const written = outputSymbols?.describe(fst.output[arc]) ?? String(fst.output[arc]);
      const arcLabel = weighted(acceptor ? read : `${read}:${written}`, fst.weight[arc]);
      lines.push(`\t${state} -> ${fst.next[arc]} [label = ${arcLabel}];`);
    }
  }
  return `${lines.join('\n')}\n}\n`;
}

/** Graphviz gives meaning to quotes, to backslashes as in \N, and to HTML entities. */
function quoted(text: string): string {
  return `"${printable(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')}"`;
}

import { InputError } from '../../../support/errors.js';
import { quote } from '../../../support/text.js';
import { EPSILON } from '../../fst.js';
import type { SymbolTable } from '../../symbol-table.js';

/** Why a machine has no deterministic equivalent. `input` is the end of a path, or a loop. */
export interface Obstacle {
  kind: 'two outputs' | 'endless delay' | 'endless weight';
  input: number[];
  /** The two outputs that differ, or for weights what the loop writes. */
  outputs: number[][];
}

export class NotDeterminizable extends InputError {
  constructor(readonly obstacle: Obstacle) {
    super({ cause: `the machine cannot be determinized: ${describeObstacle(obstacle)}` });
  }
}

export const MAX_SHOWN = 12;

export function describeObstacle(obstacle: Obstacle, inputs?: SymbolTable, words?: SymbolTable): string {
  const { kind, input, outputs } = obstacle;
  const describe = (labels: number[], table: SymbolTable | undefined): string => {
    const names = labels
      .filter((label) => label !== EPSILON)
      .map((label) => table?.describe(label) ?? String(label));
    return names.length === 0
      ? 'nothing'
      : quote(names.slice(0, MAX_SHOWN).join(' ') + (names.length > MAX_SHOWN ? ' …' : ''));
  };
  const read = describe(input, inputs);
  const [one, other] = outputs.map((labels) => describe(labels, words));
  if (kind === 'two outputs') return `one input, ending in ${read}, writes both ${one} and ${other}`;
  if (kind === 'endless delay') return `however often ${read} repeats, it may still write ${one} or ${other}`;
  return `two loops both read ${read} and write ${one}, but at different costs`;
}

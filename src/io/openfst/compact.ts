/**
 * What an element of a compact file holds beside its label, in this order and in 32 bits each. What it lacks is
 * implied: the output is the input, the weight is one, and the next state is the one after this.
 */
interface Fields {
  hasOutput: boolean;
  hasWeight: boolean;
  hasNext: boolean;
}

const KINDS = {
  string: { hasOutput: false, hasWeight: false, hasNext: false },
  weighted_string: { hasOutput: false, hasWeight: true, hasNext: false },
  unweighted_acceptor: { hasOutput: false, hasWeight: false, hasNext: true },
  acceptor: { hasOutput: false, hasWeight: true, hasNext: true },
  unweighted: { hasOutput: true, hasWeight: false, hasNext: true },
} satisfies Record<string, Fields>;

const OFFSET_BYTES = { '': 4, '8': 1, '16': 2, '64': 8 };

/** One of OpenFst's compact types, such as `compact_acceptor`. */
export type CompactType = `compact${keyof typeof OFFSET_BYTES}_${keyof typeof KINDS}`;

/**
 * A compact file has a table of where each state's elements begin, and then the elements. A final state's first has
 * the label -1. A string has one element for each state, and so no table.
 */
export interface CompactLayout extends Fields {
  offsetBytes: number;
  elementBytes: number;
}

export const FINAL_ELEMENT = -1;

const LAYOUTS = new Map<string, CompactLayout>(
  Object.entries(OFFSET_BYTES).flatMap(([bits, offsetBytes]) =>
    Object.entries(KINDS).map(([kind, fields]): [string, CompactLayout] => [
      `compact${bits}_${kind}`,
      { ...fields, offsetBytes, elementBytes: 4 * (1 + Object.values(fields).filter(Boolean).length) },
    ]),
  ),
);

export const COMPACT_TYPES = [...LAYOUTS.keys()] as CompactType[];

export function compactLayoutOf(type: string): CompactLayout | undefined {
  return LAYOUTS.get(type);
}

import type { Options } from 'yargs';
import { EPSILON } from '../../fst/fst.js';
import type { Side } from '../../fst/ops/arc-sort.js';
import { distinctLabels } from '../../fst/ops/properties.js';
import type { LabelledFst } from '../../fst/packed-fst.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import { readLabelPairs } from '../../io/openfst/read-pairs.js';
import { encodeSymbols } from '../../io/symbols.js';
import { InputError } from '../../support/errors.js';
import { quote, someOf } from '../../support/text.js';
import { UsageError } from '../usage.js';
import { type Flags, flag, load, type Operation, path, read, save, tableAt, write } from './operation.js';

/** OpenFst names each of these flags twice, with i for the input side and o for the output side. */
const SIDES = [
  ['input', 'i'],
  ['output', 'o'],
] as const;

function forBothSides(
  flagsOf: (side: Side, letter: string) => Record<string, Options>,
): Record<string, Options> {
  return Object.assign({}, ...SIDES.map(([side, letter]) => flagsOf(side, letter)));
}

/** An operation that does the same to each side in turn. */
function sideBySide(
  describe: string,
  flags: Record<string, Options>,
  edit: (labelled: LabelledFst, side: Side, letter: string, flags: Flags) => Promise<LabelledFst>,
): Operation {
  return {
    describe,
    files: '[in.fst [out.fst]]',
    flags,
    async run([from, to], given) {
      let labelled: LabelledFst = await load(from);
      for (const [side, letter] of SIDES) labelled = await edit(labelled, side, letter, given);
      await save(to, labelled);
    },
  };
}

async function relabel(
  labelled: LabelledFst,
  side: Side,
  letter: string,
  flags: Flags,
): Promise<LabelledFst> {
  const { fst } = labelled;
  const [pairsFile, table] = [
    flags[`relabel_${letter}pairs`],
    await tableAt(flags[`relabel_${letter}symbols`]),
  ];
  if (pairsFile && table)
    throw new UsageError(`give --relabel_${letter}pairs or --relabel_${letter}symbols, not both`);
  if (!pairsFile && !table) return labelled;
  const old = (await tableAt(flags[`${letter}symbols`])) ?? labelled[`${side}Symbols`];
  if (table && !old)
    throw new UsageError(
      `the machine has no ${side} symbols`,
      `Give its present table with --${letter}symbols`,
    );
  const pairs =
    table && old
      ? pairsBetween(old, table, distinctLabels(fst[side]), flags[`unknown_${letter}symbol`])
      : await read(pairsFile, readLabelPairs);
  return {
    ...labelled,
    fst: fst.with({ [side]: fst[side].map((label) => pairs.get(label) ?? label) }),
    [`${side}Symbols`]: table ?? labelled[`${side}Symbols`],
  };
}

/** The new label of each of the `used` ones, by its symbol. */
function pairsBetween(
  old: SymbolTable,
  table: SymbolTable,
  used: number[],
  unknown?: string,
): Map<number, number> {
  requireNamed(used, old);
  const fallback = unknown ? table.label(unknown) : undefined;
  if (unknown && fallback === undefined) throw new UsageError(`the new table has no ${quote(unknown)}`);
  const pairs = new Map<number, number>();
  const lost: string[] = [];
  for (const label of used) {
    const symbol = old.describe(label);
    const renamed = table.label(symbol) ?? (label === EPSILON ? EPSILON : fallback);
    if (renamed === undefined) lost.push(symbol);
    else pairs.set(label, renamed);
  }
  if (lost.length === 0) return pairs;
  throw new InputError({
    cause: `the new table lacks ${someOf(lost)}`,
    remedy: 'Add them, or name a stand-in with --unknown_isymbol or --unknown_osymbol',
  });
}

function requireNamed(labels: number[], table: SymbolTable): void {
  const nameless = labels.find((label) => label !== EPSILON && table.symbol(label) === undefined);
  if (nameless !== undefined)
    throw new InputError({ cause: `an arc has the label ${nameless}, which its symbol table lacks` });
}

async function editTable(
  labelled: LabelledFst,
  side: Side,
  letter: string,
  flags: Flags,
): Promise<LabelledFst> {
  const stored = labelled[`${side}Symbols`];
  const [copy, pairsFile] = [flags[`save_${letter}symbols`], flags[`relabel_${letter}pairs`]];
  if (copy && !stored) throw new UsageError(`the machine has no ${side} symbols to save`);
  if (copy && stored) await write(copy, [encodeSymbols(stored)]);
  let table = flags[`clear_${letter}symbols`]
    ? undefined
    : ((await tableAt(flags[`${letter}symbols`])) ?? stored);
  if (pairsFile) {
    if (!table) throw new UsageError(`the machine has no ${side} symbols to relabel`);
    table = renumbered(table, await read(pairsFile, readLabelPairs));
  }
  if (flags.verify && table) requireNamed(distinctLabels(labelled.fst[side]), table);
  return { ...labelled, [`${side}Symbols`]: table };
}

/** As in OpenFst, only the symbols that `pairs` lists are kept. */
function renumbered(table: SymbolTable, pairs: Map<number, number>): SymbolTable {
  const result = new SymbolTable(table.name ? `relabeled_${table.name}` : '');
  for (const [old, label] of pairs) {
    const symbol = table.symbol(old);
    if (symbol === undefined)
      throw new InputError({ cause: `the symbol table has no label ${old} to change` });
    result.add(symbol, label);
  }
  return result;
}

export const LABEL_OPERATIONS: Record<string, Operation> = {
  relabel: sideBySide(
    'Change the labels of the arcs',
    forBothSides((side, letter) => ({
      [`relabel_${letter}pairs`]: path(`Lines of an old ${side} label and its new one`),
      [`relabel_${letter}symbols`]: path(`A table that gives each ${side} symbol its new label`),
      [`${letter}symbols`]: path(`The present ${side} table, if the machine lacks it`),
      [`unknown_${letter}symbol`]: path(`Stands in for an ${side} symbol that the new table lacks`),
    })),
    relabel,
  ),
  symbols: sideBySide(
    "Change a machine's symbol tables, and not its arcs",
    {
      ...forBothSides((side, letter) => ({
        [`${letter}symbols`]: path(`Store this ${side} table`),
        [`clear_${letter}symbols`]: flag(`Drop the ${side} table`),
        [`relabel_${letter}pairs`]: path(`Lines of an old label in the ${side} table and its new one`),
        [`save_${letter}symbols`]: path(`Write the ${side} table here, as it was`),
      })),
      verify: flag('Refuse a label that has no symbol'),
    },
    editTable,
  ),
};

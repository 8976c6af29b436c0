// Some Kaldi models come without a `phones.txt`. Their phones get number names, such as p16 or p16_B, until other files
// or a dictionary of the language reveal the real ones.
import { join } from 'pathe';
import { SymbolTable } from '../../fst/symbol-table.js';
import type { Inputs } from '../../io/inputs.js';
import { splitPosition, type WordPosition } from '../acoustic-model.js';
import { readRows, readWordBoundaries, type WordBoundary } from './lists.js';

/**
 * Tables that a graph's folder has both as .txt, with names, and as .int, with labels. Phones fill the columns [begin,
 * end).
 */
const TWIN_TABLES: [name: string, begin: number, end?: number][] = [
  ['word_boundary', 0, 1],
  ['align_lexicon', 2],
  ['optional_silence', 0],
  ['silence', 0],
];

const SUFFIXES: Record<string, WordPosition> = { begin: 'B', internal: 'I', end: 'E', singleton: 'S' };

export function isNumberName(name: string): boolean {
  return /^p\d+(_[BIES])?$/.test(name);
}

export function hasOwnNames(phones: SymbolTable): boolean {
  return [...phones].some(([name, label]) => label !== 0 && !isNumberName(name));
}

/** The table with each phone that `names` lists renamed, at every word position. */
export function withPhoneNames(phones: SymbolTable, names: Map<string, string>): SymbolTable {
  const table = new SymbolTable(phones.name);
  for (const [name, label] of phones) {
    const [base] = splitPosition(phones, name);
    table.add((names.get(base) ?? base) + name.slice(base.length), label);
  }
  return table;
}

/** Maps each phone's number name to its name in the table, both with and without the word position. */
export function numberAliases(phones: SymbolTable): Map<string, string> {
  const [aliases, numberOf] = [new Map<string, string>(), new Map<string, string>()];
  for (const [name, label] of [...phones].sort((a, b) => a[1] - b[1])) {
    if (label === 0) continue;
    const [base] = splitPosition(phones, name);
    const number = numberOf.get(base) ?? `p${label}`;
    numberOf.set(base, number);
    aliases.set(number, base).set(number + name.slice(base.length), name);
  }
  return aliases;
}

/** Names for the phones `labels` of a model that came with no `phones.txt`. */
export async function recoverPhoneNames(
  model: string,
  labels: number[],
  encoding: string | undefined,
  inputs: Inputs,
): Promise<SymbolTable> {
  const find = (file: string): string | undefined =>
    inputs.find(model, ...['graph/phones', 'phones', '.'].map((folder) => join(folder, file)));
  const known = new Map<number, string>();
  for (const [name, begin, end] of TWIN_TABLES) {
    const paths = [find(`${name}.txt`), find(`${name}.int`)];
    if (!paths[0] || !paths[1] || labels.every((label) => known.has(label))) continue;
    const names = await inputs.read(`model/phones/${name}.txt`, paths[0], readRows, encoding);
    const numbers = await inputs.read(`model/phones/${name}.int`, paths[1], readRows);
    if (names.length !== numbers.length) continue;
    for (const [row, fields] of numbers.entries()) {
      for (const [column, number] of fields.slice(begin, end).entries())
        if (!known.has(Number(number))) known.set(Number(number), names[row][begin + column]);
    }
  }
  const path = labels.every((label) => known.has(label)) ? undefined : find('word_boundary.int');
  const boundaries = path ? await inputs.read('model/word_boundary.int', path, readWordBoundaries) : [];
  const names = new Map([...familyNames(boundaries, known), ...known]);
  const table = SymbolTable.of([]);
  for (const label of labels.toSorted((a, b) => a - b)) table.add(names.get(label) ?? `p${label}`, label);
  return table;
}

/**
 * Kaldi numbers a phone's word positions in a row, a silence phone's after the phone itself. So the rows
 * "16 begin", "17 end", "18 internal" and "19 singleton" are one phone, and become p16_B, p16_E, p16_I and p16_S.
 * If one of them has a known name, the others follow it.
 */
function familyNames(boundaries: WordBoundary[], known: Map<number, string>): Map<number, string> {
  const families: Map<string, number>[] = [];
  for (const [label, place] of boundaries.toSorted((a, b) => Number(a[0]) - Number(b[0]))) {
    if (place === 'nonword' || (families.at(-1)?.has(place) ?? true)) families.push(new Map());
    families.at(-1)?.set(place, Number(label));
  }
  const names = new Map<number, string>();
  for (const family of families) {
    const labels = [...family.values()];
    const knownBase = labels.map((label) => known.get(label)?.replace(/_[BIES]$/, '')).find(Boolean);
    const base = knownBase ?? `p${labels[0]}`;
    for (const [place, label] of family)
      names.set(label, place in SUFFIXES ? `${base}_${SUFFIXES[place]}` : base);
  }
  return names;
}

import type { PackedFst } from '../../fst/packed-fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { GRAPH_FILE, PART_FILE, PHONES_FILE } from '../../io/file-names.js';
import { findIn } from '../../io/files.js';
import { readFileWith } from '../../io/inputs.js';
import {
  BEGIN,
  bareName,
  contextOf,
  END,
  FIRST_JUNCTION,
  FIRST_SLOT,
  type JunctionCode,
  KALDI_SLOT_PREFIX,
  KALDI_SYMBOLS,
  kaldiCode,
  REENTER,
  symbolOf,
} from '../../io/junction-labels.js';
import { MAX_PHONE_LABEL, readSymbols } from '../../io/symbols.js';
import { InputError } from '../../support/errors.js';
import type { GraphFolder } from '../../targets/folder/graph-folder.js';
import type { Report } from '../../targets/folder/report.js';
import { DISK } from '../disk/disk.js';

/** One part of a graph, as hclg or Kaldi built it. */
export interface Part {
  folder: GraphFolder;
  report: Report | undefined;
  fst: PackedFst;
  words: SymbolTable;
  phones: SymbolTable | undefined;
  code: JunctionCode;
  /** The bare name of each slot that it calls, by that slot's junction symbol. */
  calls: Map<number, string>;
  /** The contexts in which it has each junction symbol. */
  contexts: Map<number, Set<number>>;
}

export function readPhones(path: string): Promise<SymbolTable> {
  return readFileWith(DISK, path, (file) => readSymbols(file, MAX_PHONE_LABEL));
}

/** Kaldi's own parts have no report. Their symbols are named by their `phones.txt`, or else by `otherPhones`. */
export async function readPart(folder: GraphFolder, otherPhones: SymbolTable | undefined): Promise<Part> {
  const file = folder.path;
  const report = await folder.report();
  if (report && !report.part) throw wholeGraph(file);
  const ownPhones = findIn(DISK, file, PHONES_FILE);
  const phones = ownPhones ? await readPhones(ownPhones) : otherPhones;
  const fst = await folder.fst(report?.graph.file === PART_FILE ? PART_FILE : GRAPH_FILE);
  const labels = new Set<number>();
  for (let arc = 0; arc < fst.numArcs; arc++)
    if (fst.input[arc] >= FIRST_JUNCTION) labels.add(fst.input[arc]);
  if (!report && labels.size === 0) throw wholeGraph(file);

  const offset = phones?.label(KALDI_SYMBOLS[0]);
  const code = report?.part ?? (offset && kaldiCode(offset));
  if (!code) {
    const cause = `it has no ${PHONES_FILE} with ${KALDI_SYMBOLS[0]}, to name its slots`;
    throw new InputError({ file, cause, remedy: "Give the lang folder's with --phones" });
  }
  const contexts: Part['contexts'] = new Map();
  for (const label of labels) {
    const symbol = symbolOf(code, label);
    contexts.set(symbol, (contexts.get(symbol) ?? new Set<number>()).add(contextOf(code, label)));
  }
  const calls: Part['calls'] = new Map();
  for (const symbol of [...contexts.keys()].filter((one) => ![BEGIN, END, REENTER].includes(one))) {
    const inTable = phones?.symbol(code.offset + symbol);
    const name = report?.part
      ? report.part.calls.find((call) => call.symbol === symbol)?.slot
      : symbol >= FIRST_SLOT && inTable?.startsWith(KALDI_SLOT_PREFIX) && inTable;
    if (!name) {
      const cause = `it calls a slot that its ${report ? 'report' : PHONES_FILE} does not name`;
      throw new InputError({ file, cause, remedy: 'Take both from the same build' });
    }
    calls.set(symbol, bareName(name));
  }
  const { stride } = code;
  return {
    folder,
    report,
    fst,
    words: await folder.words(),
    phones,
    code: { offset: code.offset, stride },
    calls,
    contexts,
  };
}

function wholeGraph(file: string): InputError {
  const remedy =
    'A part comes from a recipe with a "separate" slot, or from a lang folder with #nonterm symbols';
  return new InputError({ file, cause: 'this is a whole graph, and not a part of one', remedy });
}

/** Fails unless two parts are of one model, as far as their folders tell. */
export function requireSameModel(part: Part, top: Part): void {
  const [own, theirs] = [part, top].map(({ report }) => report?.part?.model);
  const key = own && theirs && Object.keys({ ...own, ...theirs }).find((name) => own[name] !== theirs[name]);
  const phone = [...(part.phones ?? [])].find(
    ([name, label]) => name[0] !== '#' && top.phones && top.phones.label(name) !== label,
  );
  const isSameCode = part.code.offset === top.code.offset && part.code.stride === top.code.stride;
  const difference = key ?? (phone ? PHONES_FILE : isSameCode ? undefined : 'phones');
  if (difference === undefined) return;
  const cause = `it was built for another model than ${top.folder.path}: they differ in ${difference}`;
  throw new InputError({
    file: part.folder.path,
    cause,
    remedy: 'Build both with the same model and output settings',
  });
}

import { EPSILON_SYMBOL, SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { grouped, quote, someOf } from '../../support/text.js';
import { NOT_EMITTING, type TopologyState } from './topologies.js';
import type { TransitionModel } from './transition-model.js';
import { type DecisionTree, pdfsOfPhone } from './tree.js';

// A Kaldi model is three files, and nothing in one names the others. These check that they belong together.

export interface KaldiModelFiles {
  tree: DecisionTree;
  transitions: TransitionModel;
  phones: SymbolTable;
  paths: { tree: string; transitions: string; phones: string };
}

export function checkTree({ tree, transitions, phones, paths }: KaldiModelFiles, isChain: boolean): void {
  const numPdfs = transitions.states.reduce(
    (most, state) => Math.max(most, state.forwardPdf + 1, state.loopPdf + 1),
    0,
  );
  if (numPdfs !== tree.numPdfs)
    throw foreignTree(paths, `it has ${grouped(tree.numPdfs)} pdfs and the model ${grouped(numPdfs)}`);
  const pdfsOf = pdfsByPhoneAndClass(transitions);
  for (const [phone, topology] of transitions.topologies) {
    for (const pdfClass of new Set(topology.flatMap((state) => [state.forwardClass, state.loopClass]))) {
      if (pdfClass === NOT_EMITTING) continue;
      const inTree = pdfsOfPhone(tree, phone, pdfClass);
      const inModel = pdfsOf[phone]?.[pdfClass] ?? new Set();
      // Kaldi lists every leaf for a plain HMM, but for a chain model only those that some context reaches.
      const agree = [...inModel].every((pdf) => inTree.has(pdf)) && (isChain || inTree.size === inModel.size);
      if (!agree)
        throw foreignTree(paths, `they give the phone ${quote(phones.describe(phone))} different pdfs`);
    }
  }
}

function pdfsByPhoneAndClass({ states, topologies }: TransitionModel): Set<number>[][] {
  const pdfs: Set<number>[][] = [];
  const add = (phone: number, pdfClass: number, pdf: number): void => {
    pdfs[phone] ??= [];
    pdfs[phone][pdfClass] ??= new Set();
    pdfs[phone][pdfClass].add(pdf);
  };
  for (const { phone, position, forwardPdf, loopPdf } of states) {
    const { forwardClass, loopClass } = (topologies.get(phone) as TopologyState[])[position];
    add(phone, forwardClass, forwardPdf);
    add(phone, loopClass, loopPdf);
  }
  return pdfs;
}

export function foreignTree(paths: KaldiModelFiles['paths'], detail: string): InputError {
  return new InputError({
    file: paths.tree,
    cause: `this tree does not belong to ${paths.transitions}: ${detail}`,
    remedy: 'Take both files from the same training folder',
  });
}

/** The phones of a `phones.txt`, without its disambiguation symbols. Fails unless they are just the model's. */
export function modelledPhones(
  phones: SymbolTable,
  transitions: TransitionModel,
  paths: KaldiModelFiles['paths'],
): SymbolTable {
  const modelled = new SymbolTable();
  const unnamed = [...transitions.topologies.keys()].filter((phone) =>
    /^(#\d+)?$/.test(phones.symbol(phone) ?? ''),
  );
  const unmodelled: string[] = [];
  modelled.add(EPSILON_SYMBOL, 0);
  for (const [name, label] of phones) {
    if (transitions.topologies.has(label)) modelled.add(name, label);
    else if (label !== 0 && !name.startsWith('#')) unmodelled.push(quote(name));
  }
  if (unnamed.length === 0 && unmodelled.length === 0) return modelled;
  const cause =
    unnamed.length > 0
      ? `it has no phones numbered ${someOf(unnamed.map(String))}, which ${paths.transitions} has`
      : `${paths.transitions} has no HMM for its phones ${someOf(unmodelled)}`;
  throw new InputError({
    file: paths.phones,
    cause,
    remedy: 'Use the phones.txt that the model was trained with',
  });
}

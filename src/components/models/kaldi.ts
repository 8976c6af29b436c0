import { NOT_EMITTING, type TopologyState } from '../../formats/kaldi/topologies.js';
import type { TransitionModel } from '../../formats/kaldi/transition-model.js';
import { alikeAt, type DecisionTree, NO_PDF, pdfFor, pdfsOfPhone } from '../../formats/kaldi/tree.js';
import type { Topology } from '../../formats/topology.js';
import { EPSILON_SYMBOL, SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { ABSENT } from '../../support/hash.js';
import { grouped, quote, someOf } from '../../support/text.js';
import { type AcousticModel, type HmmState, median } from '../acoustic-model.js';
import { HmmStates, NO_FRAME } from './hmm-states.js';

export interface KaldiModelFiles {
  tree: DecisionTree;
  transitions: TransitionModel;
  /** A `phones.txt`, whose disambiguation symbols are no phones of the model. */
  phones: SymbolTable;
  paths: { tree: string; transitions: string; phones: string };
}

/** A Kaldi model. Its moves are labelled with their transition-ids. */
export class KaldiModel implements AcousticModel {
  readonly phones = new SymbolTable();
  readonly contextWidth: number;
  readonly centre: number;
  readonly numPdfs: number;
  readonly typicalHmmLength: number;
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  /** Whether self-loops have pdfs of their own, as in chain models. */
  readonly hasLoopPdfs: boolean;
  private readonly hmmStates = new HmmStates();

  /** Fails at once if the three files are not of one model. */
  constructor(private readonly files: KaldiModelFiles) {
    const { tree, transitions } = files;
    this.contextWidth = tree.width;
    this.centre = tree.centre;
    this.numPdfs = tree.numPdfs;
    this.typicalHmmLength = median([...transitions.topologies.values()].map(({ length }) => length));
    const topologyStates = [...transitions.topologies.values()].flat();
    this.hasLoopPdfs = topologyStates.some(({ forwardClass, loopClass }) => forwardClass !== loopClass);
    for (const [
      index,
      { phone, position, forwardPdf, loopPdf, transitions: moves },
    ] of transitions.states.entries()) {
      const trained = this.movesOf(phone).with(position, moves);
      if (this.hmmStates.intern(phone, position, forwardPdf, loopPdf, trained) === index) continue;
      throw new InputError({
        file: files.paths.transitions,
        cause: 'the file is corrupt: it lists a state twice',
      });
    }
    this.namePhones();
    this.checkTree();
    this.asLeftContext = alikeAt(tree, this.phones.nextLabel, (key) => key >= 0 && key < tree.centre);
    this.asRightContext = alikeAt(tree, this.phones.nextLabel, (key) => key > tree.centre);
  }

  get states(): readonly HmmState[] {
    return this.hmmStates.list;
  }

  hmmFor(window: Int32Array): number[] {
    const { tree, transitions } = this.files;
    const phone = window[this.centre];
    const topology = transitions.topologies.get(phone) as TopologyState[];
    return topology.map(({ forwardClass, loopClass }, position) => {
      if (forwardClass === NOT_EMITTING)
        return this.hmmStates.intern(phone, position, NO_FRAME, NO_FRAME, this.movesOf(phone));
      const pdf = pdfFor(tree, window, forwardClass);
      const loopPdf = loopClass === forwardClass ? pdf : pdfFor(tree, window, loopClass);
      const state = this.hmmStates.find(phone, position, pdf, loopPdf);
      if (state !== ABSENT) return state;
      const context = Array.from(window, (label) => (label ? this.phones.describe(label) : '<edge>')).join(
        ' ',
      );
      const answer = pdf === NO_PDF ? 'no pdf' : 'a pdf that the model lacks';
      return this.mismatch(`it has ${answer} for ${this.name(phone)} in the context ${quote(context)}`);
    });
  }

  private movesOf(phone: number): Topology {
    return (this.files.transitions.topologies.get(phone) as TopologyState[]).map(
      ({ transitions }) => transitions,
    );
  }

  private namePhones(): void {
    const { transitions, phones, paths } = this.files;
    const unnamed = [...transitions.topologies.keys()].filter((phone) =>
      /^(#\d+)?$/.test(phones.symbol(phone) ?? ''),
    );
    const unmodelled: string[] = [];
    this.phones.add(EPSILON_SYMBOL, 0);
    for (const [name, label] of phones) {
      if (transitions.topologies.has(label)) this.phones.add(name, label);
      else if (label !== 0 && !name.startsWith('#')) unmodelled.push(quote(name));
    }
    if (unnamed.length === 0 && unmodelled.length === 0) return;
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

  private checkTree(): void {
    const { tree, transitions } = this.files;
    const pdfsOf = new Map<string, Set<number>>();
    const pdfsInModel = (phone: number, pdfClass: number): Set<number> => {
      const key = `${phone} ${pdfClass}`;
      return pdfsOf.get(key) ?? (pdfsOf.set(key, new Set()).get(key) as Set<number>);
    };
    let numPdfs = 0;
    for (const { phone, position, forwardPdf, loopPdf } of transitions.states) {
      const { forwardClass, loopClass } = (transitions.topologies.get(phone) as TopologyState[])[position];
      pdfsInModel(phone, forwardClass).add(forwardPdf);
      pdfsInModel(phone, loopClass).add(loopPdf);
      numPdfs = Math.max(numPdfs, forwardPdf + 1, loopPdf + 1);
    }
    if (numPdfs !== tree.numPdfs)
      this.mismatch(`it has ${grouped(tree.numPdfs)} pdfs and the model ${grouped(numPdfs)}`);
    for (const [phone, topology] of transitions.topologies) {
      for (const pdfClass of new Set(topology.flatMap((state) => [state.forwardClass, state.loopClass]))) {
        if (pdfClass === NOT_EMITTING) continue;
        const inTree = pdfsOfPhone(tree, phone, pdfClass);
        const inModel = pdfsInModel(phone, pdfClass);
        // Kaldi lists every leaf for a plain HMM, but for a chain model only those that some context reaches.
        const agree =
          [...inModel].every((pdf) => inTree.has(pdf)) && (this.hasLoopPdfs || inTree.size === inModel.size);
        if (!agree) this.mismatch(`they give the phone ${this.name(phone)} different pdfs`);
      }
    }
  }

  private name(phone: number): string {
    return quote(this.phones.describe(phone));
  }

  private mismatch(detail: string): never {
    const { paths } = this.files;
    throw new InputError({
      file: paths.tree,
      cause: `this tree does not belong to ${paths.transitions}: ${detail}`,
      remedy: 'Take both files from the same training folder',
    });
  }
}

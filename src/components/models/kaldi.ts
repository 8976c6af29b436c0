import { NOT_EMITTING, type TopologyState } from '../../formats/kaldi/topologies.js';
import type { TransitionModel } from '../../formats/kaldi/transition-model.js';
import { type DecisionTree, NO_PDF, pdfFor, pdfsOfPhone } from '../../formats/kaldi/tree.js';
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
  phones: SymbolTable;
  paths: { tree: string; transitions: string; phones: string };
}

/** A Kaldi model. Its moves are labelled with their transition-ids. */
export class KaldiModel implements AcousticModel {
  readonly phones: SymbolTable;
  readonly contextWidth: number;
  readonly centre: number;
  readonly numPdfs: number;
  readonly typicalHmmLength: number;
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  /** Whether self-loops have pdfs of their own, as in chain models. */
  readonly hasLoopPdfs: boolean;
  private readonly hmmStates = new HmmStates();

  /** Fails at once if the tree and the transitions are not of one model. */
  constructor(private readonly files: KaldiModelFiles) {
    const { tree, transitions } = files;
    this.phones = files.phones;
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
    this.checkTree();
    const padded = (alike: Int32Array): Int32Array =>
      Int32Array.from({ length: this.phones.nextLabel }, (_, phone) => alike[phone] ?? phone);
    this.asLeftContext = padded(tree.alikeOnLeft);
    this.asRightContext = padded(tree.alikeOnRight);
  }

  get states(): readonly HmmState[] {
    return this.hmmStates.list;
  }

  hmmFor(window: Int32Array): number[] {
    const topology = this.files.transitions.topologies.get(window[this.centre]) as TopologyState[];
    const states: number[] = [];
    for (let position = 0; position < topology.length; position++)
      states.push(this.stateFor(window, position, topology[position]));
    return states;
  }

  private stateFor(window: Int32Array, position: number, { forwardClass, loopClass }: TopologyState): number {
    const { tree } = this.files;
    const phone = window[this.centre];
    if (forwardClass === NOT_EMITTING)
      return this.hmmStates.intern(phone, position, NO_FRAME, NO_FRAME, this.movesOf(phone));
    const pdf = pdfFor(tree, window, forwardClass);
    const state = this.hmmStates.find(
      phone,
      position,
      pdf,
      loopClass === forwardClass ? pdf : pdfFor(tree, window, loopClass),
    );
    return state === ABSENT ? this.noStateFor(window, pdf) : state;
  }

  private noStateFor(window: Int32Array, pdf: number): never {
    const context = Array.from(window, (label) => (label ? this.phones.describe(label) : '<edge>')).join(' ');
    const answer = pdf === NO_PDF ? 'no pdf' : 'a pdf that the model lacks';
    return this.mismatch(
      `it has ${answer} for ${this.name(window[this.centre])} in the context ${quote(context)}`,
    );
  }

  private movesOf(phone: number): Topology {
    return (this.files.transitions.topologies.get(phone) as TopologyState[]).map(
      ({ transitions }) => transitions,
    );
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

import { SymbolTable } from '../../fst/symbol-table.js';
import { groupBy, median } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import { ABSENT } from '../../support/hash.js';
import { grouped, quote, someOf } from '../../support/text.js';
import { type AcousticModel, type HmmState, HmmStates, NO_FRAME, type Topology } from '../acoustic-model.js';
import { NOT_EMITTING, type TopologyState, type TransitionModel } from './transition-model.js';
import { type DecisionTree, NO_PDF, pdfFor, pdfsOfPhone } from './tree.js';

/** A Kaldi model's three files. Nothing in one names the others, so they must be checked to belong together. */
interface KaldiModelFiles {
  tree: DecisionTree;
  transitions: TransitionModel;
  phones: SymbolTable;
  paths: { tree: string; transitions: string; phones: string };
}

/** A Kaldi model. Its transitions are labelled with their transition-ids. */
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
  private readonly hmmStates: HmmStates;
  // Only these fields are kept: the files' list of transition states takes megabytes, and `hmmStates` repeats it.
  private readonly tree: DecisionTree;
  private readonly topologies: Map<number, TopologyState[]>;
  private readonly paths: KaldiModelFiles['paths'];

  /** Fails at once if the tree and the transitions are not of one model. */
  constructor(files: KaldiModelFiles) {
    const { tree, transitions } = files;
    this.tree = tree;
    this.topologies = transitions.topologies;
    this.paths = files.paths;
    this.phones = files.phones;
    this.contextWidth = tree.width;
    this.centre = tree.centre;
    this.numPdfs = tree.numPdfs;
    this.typicalHmmLength = median([...transitions.topologies.values()].map(({ length }) => length));
    const topologyStates = [...transitions.topologies.values()].flat();
    this.hasLoopPdfs = topologyStates.some(({ forwardClass, loopClass }) => forwardClass !== loopClass);
    this.hmmStates = kaldiHmmStates(transitions, files.paths.transitions);
    checkTree(files, this.hasLoopPdfs);
    const padded = (alike: Int32Array): Int32Array =>
      Int32Array.from({ length: this.phones.nextLabel }, (_, phone) => alike[phone] ?? phone);
    this.asLeftContext = padded(tree.alikeOnLeft);
    this.asRightContext = padded(tree.alikeOnRight);
  }

  get states(): readonly HmmState[] {
    return this.hmmStates.list;
  }

  hmmFor(window: Int32Array): number[] {
    const topology = this.topologies.get(window[this.centre]) as TopologyState[];
    const states: number[] = [];
    for (let position = 0; position < topology.length; position++)
      states.push(this.stateFor(window, position, topology[position]));
    return states;
  }

  private stateFor(window: Int32Array, position: number, { forwardClass, loopClass }: TopologyState): number {
    const { tree } = this;
    const phone = window[this.centre];
    if (forwardClass === NOT_EMITTING)
      return this.hmmStates.intern(phone, position, NO_FRAME, NO_FRAME, untrained(this.topologies, phone));
    const pdf = pdfFor(tree, window, forwardClass);
    const loopPdf = loopClass === forwardClass ? pdf : pdfFor(tree, window, loopClass);
    const state = this.hmmStates.find(phone, position, pdf, loopPdf);
    return state === ABSENT ? this.noStateFor(window, pdf) : state;
  }

  private noStateFor(window: Int32Array, pdf: number): never {
    const context = Array.from(window, (label) => (label ? this.phones.describe(label) : '<edge>')).join(' ');
    const answer = pdf === NO_PDF ? 'no pdf' : 'a pdf that the model lacks';
    const phone = quote(this.phones.describe(window[this.centre]));
    throw foreignTree(this.paths, `it has ${answer} for ${phone} in the context ${quote(context)}`);
  }
}

/** The states of the transition model in `file`, in its order, so that their labels are its transition-ids. */
export function kaldiHmmStates({ states, topologies }: TransitionModel, file: string): HmmStates {
  const hmmStates = new HmmStates();
  for (const [index, { phone, position, forwardPdf, loopPdf, transitions }] of states.entries()) {
    const trained = untrained(topologies, phone);
    trained[position] = transitions;
    if (hmmStates.intern(phone, position, forwardPdf, loopPdf, trained) !== index)
      throw new InputError({ file, cause: 'the file is corrupt: it lists a state twice' });
  }
  return hmmStates;
}

function untrained(topologies: TransitionModel['topologies'], phone: number): Topology {
  return (topologies.get(phone) as TopologyState[]).map(({ transitions }) => transitions);
}

function checkTree({ tree, transitions, phones, paths }: KaldiModelFiles, isChain: boolean): void {
  const numPdfs =
    1 + transitions.states.reduce((last, one) => Math.max(last, one.forwardPdf, one.loopPdf), -1);
  if (numPdfs !== tree.numPdfs)
    throw foreignTree(paths, `it has ${grouped(tree.numPdfs)} pdfs and the model ${grouped(numPdfs)}`);
  const statesOf = groupBy(transitions.states, ({ phone }) => phone);
  for (const [phone, topology] of transitions.topologies) {
    for (const pdfClass of new Set(topology.flatMap((state) => [state.forwardClass, state.loopClass]))) {
      if (pdfClass === NOT_EMITTING) continue;
      const inTree = pdfsOfPhone(tree, phone, pdfClass);
      const inModel = new Set<number>();
      for (const { position, forwardPdf, loopPdf } of statesOf.get(phone) ?? []) {
        if (topology[position].forwardClass === pdfClass) inModel.add(forwardPdf);
        if (topology[position].loopClass === pdfClass) inModel.add(loopPdf);
      }
      // Kaldi lists every leaf for a plain HMM, but for a chain model only those that some context reaches.
      const agree = [...inModel].every((pdf) => inTree.has(pdf)) && (isChain || inTree.size === inModel.size);
      if (!agree)
        throw foreignTree(paths, `they give the phone ${quote(phones.describe(phone))} different pdfs`);
    }
  }
}

function foreignTree(paths: KaldiModelFiles['paths'], detail: string): InputError {
  const cause = `this tree does not belong to ${paths.transitions}: ${detail}`;
  return new InputError({ file: paths.tree, cause, remedy: 'Take both files from the same training folder' });
}

/** The phones of a `phones.txt`, without its disambiguation symbols. Fails unless they are just the model's. */
export function modelledPhones(
  phones: SymbolTable,
  { topologies }: TransitionModel,
  paths: KaldiModelFiles['paths'],
): SymbolTable {
  const modelled = SymbolTable.of([]);
  const unnamed = [...topologies.keys()].filter((phone) => /^(#\d+)?$/.test(phones.symbol(phone) ?? ''));
  const unmodelled: string[] = [];
  for (const [name, label] of phones) {
    if (topologies.has(label)) modelled.add(name, label);
    else if (label !== 0 && !name.startsWith('#')) unmodelled.push(quote(name));
  }
  if (unnamed.length === 0 && unmodelled.length === 0) return modelled;
  const cause =
    unnamed.length > 0
      ? `it has no phones numbered ${someOf(unnamed.map(String))}, which ${paths.transitions} has`
      : `${paths.transitions} has no HMM for its phones ${someOf(unmodelled)}`;
  const remedy = 'Use the phones.txt that the model was trained with';
  throw new InputError({ file: paths.phones, cause, remedy });
}

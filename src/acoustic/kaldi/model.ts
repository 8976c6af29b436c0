import type { SymbolTable } from '../../fst/symbol-table.js';
import { median } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import { ABSENT } from '../../support/hash.js';
import { quote } from '../../support/text.js';
import type { AcousticModel, HmmState } from '../acoustic-model.js';
import { HmmStates, NO_FRAME } from '../hmm-states.js';
import type { Topology } from '../topology.js';
import { checkTree, foreignTree, type KaldiModelFiles } from './kaldi-agreement.js';
import { NOT_EMITTING, type TopologyState } from './topologies.js';
import type { TransitionModel } from './transition-model.js';
import { NO_PDF, pdfFor } from './tree.js';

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
  // Not the files whole, whose list of transition states takes megabytes and is all in `hmmStates`.
  private readonly tree: KaldiModelFiles['tree'];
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

function untrained(topologies: TransitionModel['topologies'], phone: number): Topology[number][] {
  return (topologies.get(phone) as TopologyState[]).map(({ transitions }) => transitions);
}

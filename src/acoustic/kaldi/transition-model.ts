import type { InputFile } from '../../io/input-file.js';
import { alwaysEnds, type Transition } from '../acoustic-model.js';
import { TokenReader } from './token-reader.js';

export const NOT_EMITTING = -1;

export interface TopologyState {
  /** The classes by which the tree picks this state's pdfs; `NOT_EMITTING` if it takes no frame. */
  forwardClass: number;
  loopClass: number;
  transitions: Transition[];
}

interface TopologyEntry {
  phones: number[];
  states: TopologyState[];
}

/** One state of one phone's HMM with one choice of pdfs. */
interface TransitionState {
  phone: number;
  position: number;
  forwardPdf: number;
  loopPdf: number;
  /** With their trained probabilities. Transition-ids number these from 1, through all the states in order. */
  transitions: Transition[];
}

export interface TransitionModel {
  topologies: Map<number, TopologyState[]>;
  states: TransitionState[];
}

/** Reads the transition model that heads every Kaldi acoustic model: GMM, nnet2, nnet3 or chain. */
export async function readTransitionModel(file: InputFile): Promise<TransitionModel> {
  const reader = await TokenReader.open(file, '<TransitionModel>', '</TransitionModel>');
  const topologies = readTopologies(reader);
  reader.advance();
  const hasLoopPdfs = reader.is('<Tuples>');
  if (!hasLoopPdfs && !reader.is('<Triples>')) reader.unexpected('<Triples> or <Tuples>');
  const states = Array.from({ length: reader.count() }, (): TransitionState => {
    const phone = reader.integer();
    const position = reader.integer();
    const forwardPdf = reader.integer();
    const loopPdf = hasLoopPdfs ? reader.integer() : forwardPdf;
    const state = topologies.get(phone)?.[position];
    if (!state || state.forwardClass === NOT_EMITTING || forwardPdf < 0 || loopPdf < 0) {
      return reader.corrupt(`its topology has no emitting state ${position} for phone ${phone}`);
    }
    return { phone, position, forwardPdf, loopPdf, transitions: state.transitions };
  });
  reader.expect(hasLoopPdfs ? '</Tuples>' : '</Triples>');

  reader.expect('<LogProbs>');
  const logProbs = reader.reals();
  const numIds = states.reduce((sum, { transitions }) => sum + transitions.length, 0);
  if (logProbs.length !== numIds + 1)
    reader.corrupt(`it has ${logProbs.length - 1} probabilities for ${numIds} transitions`);
  if (!logProbs.every((logProb) => logProb > -700 && logProb < 1))
    reader.corrupt('a probability is not a usable number');
  let id = 1;
  for (const state of states) {
    state.transitions = state.transitions.map(({ to }) => ({ to, probability: Math.exp(logProbs[id++]) }));
  }
  reader.expect('</LogProbs>');
  reader.expect('</TransitionModel>');
  return { topologies, states };
}

/** Reads a `<Topology>`: the states of each phone's HMM, without the empty state that Kaldi ends them on. */
function readTopologies(reader: TokenReader): Map<number, TopologyState[]> {
  reader.expect('<Topology>');
  const topologies = new Map<number, TopologyState[]>();
  for (const { phones, states } of reader.isBinary ? readBinary(reader) : readText(reader)) {
    const last = states.pop();
    const topology = states.map(({ transitions }) => transitions);
    const isValid = ({ to, probability }: Transition): boolean =>
      to >= 0 && to <= states.length && probability > 0 && probability < 2;
    const hasValidClasses = states.every(({ forwardClass, loopClass, transitions }, state) =>
      forwardClass === NOT_EMITTING
        ? transitions.every(({ to }) => to !== state)
        : forwardClass >= 0 && loopClass >= 0,
    );
    const hasEnd = last?.transitions.length === 0 && states.length > 0;
    const isSound = hasEnd && topology.flat().every(isValid) && hasValidClasses && alwaysEnds(topology);
    if (!isSound) reader.corrupt('an HMM topology has an invalid transition, or no way to its end');
    if (last.forwardClass !== NOT_EMITTING)
      reader.corrupt('the last state of an HMM topology must have no pdf class');
    if (topology.some((list) => new Set(list.map(({ to }) => to)).size < list.length))
      reader.corrupt('a state of an HMM topology has two transitions to the same state');
    for (const phone of phones) {
      if (phone < 1 || topologies.has(phone)) reader.corrupt(`phone ${phone} cannot have this topology`);
      topologies.set(phone, states);
    }
  }
  return topologies;
}

function readBinary(reader: TokenReader): TopologyEntry[] {
  const phones = reader.integers().view();
  const entryOfPhone = reader.integers().view();
  // A count of -1 announces that self-loops have classes of their own; the real count follows.
  const first = reader.integer();
  const hasLoopClasses = first === -1;
  const numEntries = hasLoopClasses ? reader.integer() : first;
  reader.requireBytes(numEntries);
  const readState = (): TopologyState => {
    const forwardClass = reader.integer();
    const loopClass = hasLoopClasses ? reader.integer() : forwardClass;
    const transitions = Array.from({ length: reader.count() }, () => readTransition(reader));
    return { forwardClass, loopClass, transitions };
  };
  const entries = Array.from({ length: numEntries }, (): TopologyEntry => {
    return { phones: [], states: Array.from({ length: reader.count() }, readState) };
  });
  for (const phone of phones) {
    (entries[entryOfPhone[phone]] ?? reader.corrupt(`phone ${phone} has no topology`)).phones.push(phone);
  }
  reader.expect('</Topology>');
  return entries;
}

function readText(reader: TokenReader): TopologyEntry[] {
  const entries: TopologyEntry[] = [];
  for (reader.advance(); !reader.is('</Topology>'); reader.advance()) {
    if (!reader.is('<TopologyEntry>')) reader.unexpected('<TopologyEntry> or </Topology>');
    const entry: TopologyEntry = { phones: [], states: [] };
    reader.expect('<ForPhones>');
    for (reader.advance(); !reader.is('</ForPhones>'); reader.advance())
      entry.phones.push(reader.tokenAsInteger());
    for (reader.advance(); !reader.is('</TopologyEntry>'); reader.advance()) {
      if (!reader.is('<State>')) reader.unexpected('<State> or </TopologyEntry>');
      if (reader.integer() !== entry.states.length) reader.unexpected(`state ${entry.states.length}`);
      entry.states.push(readTextState(reader));
    }
    entries.push(entry);
  }
  return entries;
}

function readTextState(reader: TokenReader): TopologyState {
  const state: TopologyState = { forwardClass: NOT_EMITTING, loopClass: NOT_EMITTING, transitions: [] };
  for (reader.advance(); !reader.is('</State>'); reader.advance()) {
    if (reader.is('<PdfClass>')) state.loopClass = state.forwardClass = reader.integer();
    else if (reader.is('<ForwardPdfClass>')) state.forwardClass = reader.integer();
    else if (reader.is('<SelfLoopPdfClass>')) state.loopClass = reader.integer();
    else if (reader.is('<Transition>')) state.transitions.push(readTransition(reader));
    else reader.unexpected('a pdf class, <Transition> or </State>');
  }
  return state;
}

function readTransition(reader: TokenReader): Transition {
  return { to: reader.integer(), probability: reader.real() };
}

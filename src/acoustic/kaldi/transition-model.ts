import type { InputFile } from '../../io/input-file.js';
import type { Transition } from '../topology.js';
import { TokenReader } from './token-reader.js';
import { NOT_EMITTING, readTopologies, type TopologyState } from './topologies.js';

/** One state of one phone's HMM with one choice of pdfs. */
export interface TransitionState {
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

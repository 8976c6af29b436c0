import { FstBuilder } from '../fst/builder.js';
import { EPSILON, type Fst, NO_STATE } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import { grown, IntList } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import type { Utterance } from './scores/utterance.js';

export interface SearchOptions {
  acousticScale: number;
  beam: number;
  maxActive: number;
  /** Whether to record every arc that stays in the beam, as a lattice. */
  keepsLattice?: boolean;
}

/** The best path that a search found. */
export interface Hypothesis {
  words: number[];
  /** The graph's cost less the scaled log-likelihoods. Infinite if no path takes that many frames. */
  cost: number;
  /** If no final state survived, the words are those of the best unfinished path. */
  isComplete: boolean;
  /** How many states were expanded in a frame, on average. */
  meanActive: number;
  /** An acceptor of words, if one was asked for. */
  lattice?: PackedFst;
}

const NO_WORDS = -1;
/** An ε-closure that revisits its tokens more often than this is taken to be caught in a negative cycle. */
const EPSILON_VISITS_PER_TOKEN = 1000;

/** The tokens of one frame. A token is an active state, with the cost and the words of the best path to it. */
class Tokens {
  readonly state = new IntList();
  /** The path's last word, as an index into the search's `wordEnds`, where each word points back to the one before. */
  readonly history = new IntList();
  cost = new Float64Array(16);
  /** The lattice state of the first token. */
  firstNode = 0;
}

/**
 * A time-synchronous Viterbi beam search. Each frame, the states within `beam` of the best, and at most
 * `maxActive` of them, follow their arcs that read a label and then any that read ε. No cycle of ε-arcs may
 * have a negative cost. A frame is linear in the arcs followed, with a sort if more than `maxActive` states live.
 */
export class BeamSearch {
  private now = new Tokens();
  private before = new Tokens();
  /** For each graph state, its token in `now`. An entry holds only if that token points back at the state. */
  private tokenOf: Int32Array;
  private readonly wordEnds = { word: new IntList(), previous: new IntList() };
  private readonly agenda = new IntList();
  /** New tokens must cost less than this. It falls as better ones are found. */
  private limit = Infinity;
  private lattice: FstBuilder | undefined;

  /** `pdfOf` gives the column of the scores for each of the graph's input labels. */
  constructor(
    private readonly graph: Fst,
    private readonly pdfOf: Int32Array,
    private readonly options: SearchOptions,
  ) {
    this.tokenOf = new Int32Array(graph.numStates);
  }

  decode({ logLikelihoods, numFrames, numPdfs }: Omit<Utterance, 'id'>): Hypothesis {
    this.lattice = this.options.keepsLattice ? new FstBuilder(TROPICAL) : undefined;
    this.wordEnds.word.length = this.wordEnds.previous.length = 0;
    this.beginFrame();
    if (this.graph.start !== NO_STATE) this.reach(this.graph.start, 0, NO_WORDS, EPSILON);
    this.followEpsilons();
    let totalActive = 0;
    for (let frame = 0; frame < numFrames; frame++) {
      this.beginFrame();
      totalActive += this.followLabels(logLikelihoods.subarray(frame * numPdfs, (frame + 1) * numPdfs));
      this.followEpsilons();
    }
    return { ...this.finish(), meanActive: totalActive / Math.max(numFrames, 1) };
  }

  private beginFrame(): void {
    [this.before, this.now] = [this.now, this.before];
    this.now.state.length = this.now.history.length = 0;
    this.now.firstNode = this.lattice?.numStates ?? 0;
    this.limit = Infinity;
  }

  /** Returns how many tokens survived pruning. */
  private followLabels(scores: Float32Array): number {
    const { before } = this;
    const { beam, maxActive } = this.options;
    const count = before.state.length;
    const costs = before.cost.subarray(0, count);
    const best = indexOfLeast(costs);
    const cutoff = Math.min(
      costs[best] + beam,
      count > maxActive ? costs.slice().sort()[maxActive - 1] : Infinity,
    );
    // The best token goes first, because it sets the tightest limit for the others.
    if (count > 0) this.advance(best, scores);
    let numActive = Math.min(count, 1);
    for (let token = 0; token < count && numActive < maxActive; token++) {
      if (token === best || costs[token] > cutoff) continue;
      this.advance(token, scores);
      numActive++;
    }
    return numActive;
  }

  private advance(token: number, scores: Float32Array): void {
    const { before, pdfOf } = this;
    const { input, output, weight, next, begin, end } = this.graph.arcs(before.state.values[token]);
    for (let arc = begin; arc < end; arc++) {
      if (input[arc] === EPSILON) continue;
      if (input[arc] >= pdfOf.length)
        throw new InputError({ cause: `the graph reads the label ${input[arc]}, which has no score` });
      const step = weight[arc] - this.options.acousticScale * scores[pdfOf[input[arc]]];
      const word = output[arc];
      const reached = this.reach(next[arc], before.cost[token] + step, before.history.values[token], word);
      if (reached >= 0)
        this.lattice?.addArc(before.firstNode + token, word, word, step, this.now.firstNode + reached);
    }
  }

  /** `reach` puts each token that it adds or improves on the agenda. */
  private followEpsilons(): void {
    const { now, agenda } = this;
    for (let i = 0; i < agenda.length; i++) {
      if (i > EPSILON_VISITS_PER_TOKEN * now.state.length)
        throw new InputError({ cause: 'the graph has a cycle of ε-arcs whose cost is negative' });
      const token = agenda.values[i];
      const { input, output, weight, next, begin, end } = this.graph.arcs(now.state.values[token]);
      for (let arc = begin; arc < end; arc++) {
        if (input[arc] === EPSILON)
          this.reach(next[arc], now.cost[token] + weight[arc], now.history.values[token], output[arc]);
      }
    }
    agenda.length = 0;
    if (this.lattice) this.recordEpsilons(this.lattice);
  }

  private recordEpsilons(lattice: FstBuilder): void {
    const { state, firstNode } = this.now;
    for (let token = 0; token < state.length; token++) {
      const { input, output, weight, next, begin, end } = this.graph.arcs(state.values[token]);
      for (let arc = begin; arc < end; arc++) {
        const reached = input[arc] === EPSILON ? this.find(next[arc]) : -1;
        if (reached >= 0)
          lattice.addArc(firstNode + token, output[arc], output[arc], weight[arc], firstNode + reached);
      }
    }
  }

  private find(state: number): number {
    if (state >= this.tokenOf.length) this.tokenOf = grown(this.tokenOf, state + 1);
    const token = this.tokenOf[state];
    return token < this.now.state.length && this.now.state.values[token] === state ? token : -1;
  }

  /** Relaxes `state` with a path of this cost. Returns the state's token, or -1 if the path is outside the beam. */
  private reach(state: number, cost: number, history: number, word: number): number {
    if (!(cost <= this.limit && cost < Infinity)) return -1;
    const { now, wordEnds } = this;
    let token = this.find(state);
    if (token < 0) {
      token = this.tokenOf[state] = now.state.length;
      now.state.push(state);
      now.history.push(NO_WORDS);
      if (token === now.cost.length) now.cost = grown(now.cost, token + 1);
      this.lattice?.addState();
    } else if (cost >= now.cost[token]) {
      return token;
    }
    now.cost[token] = cost;
    now.history.values[token] = word === EPSILON ? history : wordEnds.word.length;
    if (word !== EPSILON) {
      wordEnds.word.push(word);
      wordEnds.previous.push(history);
    }
    this.limit = Math.min(this.limit, cost + this.options.beam);
    this.agenda.push(token);
    return token;
  }

  private finish(): Omit<Hypothesis, 'meanActive'> {
    const { now, wordEnds, lattice } = this;
    const finals = Float64Array.from(now.state.view(), (state) => this.graph.final(state));
    const isComplete = finals.some((final) => final < Infinity);
    if (!isComplete) finals.fill(0);
    const totals = finals.map((final, token) => final + now.cost[token]);
    const best = indexOfLeast(totals);
    const words: number[] = [];
    const last = totals.length > 0 ? now.history.values[best] : NO_WORDS;
    for (let at = last; at !== NO_WORDS; at = wordEnds.previous.values[at])
      words.push(wordEnds.word.values[at]);
    if (lattice && lattice.numStates > 0) {
      lattice.start = 0;
      for (const [token, final] of finals.entries()) lattice.setFinal(now.firstNode + token, final);
    }
    return { words: words.reverse(), cost: totals[best] ?? Infinity, isComplete, lattice: lattice?.build() };
  }
}

function indexOfLeast(values: Float64Array): number {
  let least = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[least]) least = i;
  return least;
}

import { type AcousticModel, lastTransitionLabel, leavingProbability } from '../acoustic/index.js';
import { FstBuilder } from '../fst/builder.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { IntList } from '../support/arrays.js';
import { PairMap } from '../support/pair-map.js';
import type { ContextTransducer } from './context.js';

/**
 * H̃, without self-loops: reads the transitions of each HMM that `context` has needed, and writes its label.
 * The input labels after the model's last stand for the disambiguation symbols, and then for a part's junctions.
 *
 * The label comes on the first transition, and HMMs share their endings. For HMM x of the transitions a b c and
 * HMM y of a d c, where state 0 is the start and is final:
 *
 *     0 ─a:x→ 1 ─b:ε→ 3 ─c:ε→ 0
 *     0 ─a:y→ 2 ─d:ε→ 3
 *
 * Composition thus enters only the HMMs that may come next. In det(H̃ ∘ ·) the subset after `a` has two elements
 * if both may, and is back to one after `b` or `d`.
 *
 * A cost leaves out the loop's share: beside a loop of 0.6, exits of 0.3 and 0.1 count as 0.75 and 0.25.
 * Linear in the HMMs' transitions.
 */
export function hmmFst(context: ContextTransducer, transitionScale: number): PackedFst {
  const { model, hmms, disambig } = context;
  const builder = new FstBuilder(context.semiring, hmms.size * model.typicalHmmLength + 1);
  const between = builder.addState();
  builder.start = between;
  builder.setFinal(between);
  const firstDisambig = lastTransitionLabel(model) + 1;
  for (let k = 0; k < disambig.length; k++) builder.addArc(between, firstDisambig + k, k + 1, 0, between);

  const maker = new HmmMaker(builder, model, transitionScale);
  for (let hmm = 0; hmm < hmms.size; hmm++) {
    const label = disambig.length + 1 + hmm;
    const first = hmms.item(hmm, 0);
    // A negative state stands for a junction: see `Junctions.model`.
    if (first < 0) builder.addArc(between, firstDisambig + disambig.length + ~first, label, 0, between);
    else maker.add(hmms.get(hmm), label);
  }
  return builder.build();
}

/**
 * Adds HMMs to H̃, sharing their endings. An ending is a suffix of an HMM's list of model states. Two HMMs share the
 * state at a position if they have the same ending from the earliest position that it can reach.
 */
class HmmMaker {
  /** Numbers the endings, each by its first model state and the number of the ending that follows it. */
  private readonly endings = new PairMap();
  /** H̃'s states, by the ending that holds all they can reach, and their position. */
  private readonly states = new PairMap();
  /** For each position of the HMM being added, the ending that begins there. */
  private readonly endingAt = new IntList();

  constructor(
    private readonly builder: FstBuilder,
    private readonly model: AcousticModel,
    private readonly transitionScale: number,
  ) {}

  /** `ids` are its states in the model. */
  add(ids: Int32Array, label: number): void {
    this.endingAt.resize(ids.length);
    for (let position = ids.length - 1, rest = -1; position >= 0; position--) {
      rest = this.endings.intern(ids[position], rest);
      this.endingAt.values[position] = rest;
    }
    this.addTransitions(ids, 0, this.builder.start, label);
  }

  private addTransitions(ids: Int32Array, position: number, from: number, output: number): void {
    const state = this.model.states[ids[position]];
    for (const { label, probability, to } of state.exits) {
      const cost = this.transitionScale * (0 - Math.log(probability / leavingProbability(state)));
      this.builder.addArc(from, label, output, cost, this.stateAt(ids, to));
    }
  }

  private stateAt(ids: Int32Array, position: number): number {
    const { builder } = this;
    if (position === ids.length) return builder.start;
    const ending = this.endingAt.values[this.firstReached(ids, position)];
    const state = this.states.getOrSet(ending, position, builder.numStates);
    if (state === builder.numStates) this.addTransitions(ids, position, builder.addState(), EPSILON);
    return state;
  }

  /** The earliest position that can be reached from `position`, where transitions may lead backwards. */
  private firstReached(ids: Int32Array, position: number): number {
    let first = position;
    for (let at = ids.length - 1; at >= first; at--)
      for (const { to } of this.model.states[ids[at]].exits) first = Math.min(first, to);
    return first;
  }
}

/**
 * Whether weights pushed before H̃ is composed stay pushed, in the one form that lets minimization merge all it
 * can. Scaling a choice of transitions breaks that, and so does a way back into an HMM's first state.
 */
export function keepsPushing(model: AcousticModel, transitionScale: number): boolean {
  return model.states.every(
    ({ exits }) => (transitionScale === 1 || exits.length === 1) && exits.every(({ to }) => to > 0),
  );
}

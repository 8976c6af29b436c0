import type { CtcTokens } from '../acoustic/index.js';
import { Arcs } from '../fst/arcs.js';
import { EPSILON } from '../fst/fst.js';
import type { Matcher } from '../fst/ops/compose/matcher.js';
import type { Semiring } from '../fst/semiring.js';

const AFTER_BLANK = 0;

/**
 * T: reads a label a frame, and writes each run of one token once. A state is the token last read. It is
 * computed on demand, since the standard topology has an arc for every pair of tokens.
 *
 * The compact topology leaves each token by an ε-arc instead, so it also reads a doubled token with no blank between.
 */
export class CtcTopology implements Matcher {
  readonly start = AFTER_BLANK;
  readonly numStates: number;
  private readonly result = Arcs.withCapacity();

  constructor(
    private readonly model: CtcTokens,
    readonly semiring: Semiring,
    /** Blanks and repeats add about as many arcs to T ∘ N as N has. */
    readonly sizeHint: number,
  ) {
    this.numStates = model.tokens.reduce((last, token) => Math.max(last, token), model.blank) + 1;
  }

  final(state: number): number {
    return this.canWrite(state) ? this.semiring.one : this.semiring.zero;
  }

  numWriting(state: number): number {
    return this.canWrite(state) ? this.model.tokens.length : 0;
  }

  arcs(state: number): Arcs {
    this.match(state, EPSILON);
    for (const token of this.model.tokens) this.addToken(state, token);
    return this.result;
  }

  match(state: number, label: number): Arcs {
    const { one } = this.semiring;
    const result = this.result.clear();
    if (label !== EPSILON) this.addToken(state, label);
    else {
      result.add(this.canWrite(state) ? this.model.blank : EPSILON, EPSILON, one, AFTER_BLANK);
      if (state !== AFTER_BLANK) result.add(state, EPSILON, one, state);
    }
    return result;
  }

  private addToken(state: number, token: number): void {
    if (token !== state && this.canWrite(state)) this.result.add(token, token, this.semiring.one, token);
  }

  private canWrite(state: number): boolean {
    return state === AFTER_BLANK || !this.model.isCompact;
  }
}

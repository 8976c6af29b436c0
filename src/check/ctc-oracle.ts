import type { HmmState } from '../acoustic/acoustic-model.js';
import type { CtcModel } from '../acoustic/ctc/model.js';
import type { Random } from '../support/random.js';
import { type Crossing, SpeechOracle } from './speech-oracle.js';

/** What a dictionary says of a CTC model's frames: each token is any blanks, then a run of that token. */
export class CtcOracle extends SpeechOracle {
  override cost(words: number[], frames: number[]): number {
    const { blank } = this.model as CtcModel;
    return super.cost(words, frames.slice(0, 1 + frames.findLastIndex((label) => label !== blank)));
  }

  override sample(words: number[], random: Random): number[] {
    const { blank } = this.model as CtcModel;
    const some = (label: number, least: number): number[] => Array(least + random.below(2)).fill(label);
    const tokens = super.sample(words, random);
    return [
      ...tokens.flatMap((token, i) => [...some(blank, +(token === tokens[i - 1])), ...some(token, 1)]),
      ...some(blank, 0),
    ];
  }

  protected override cross([{ phone }]: HmmState[], entries: Crossing[], frames: number[]): Crossing[] {
    const { blank, isCompact } = this.model as CtcModel;
    return entries.flatMap(([from, cost]) => {
      const ends: Crossing[] = [];
      let at = from;
      while (frames[at] === blank) at++;
      while (frames[at] === phone) ends.push([++at, cost]);
      return isCompact ? ends : ends.slice(-1);
    });
  }
}

import { IntList } from '../../support/arrays.js';

/** Sphinx's codes for a phone's place in its word, in the order of their numbers. */
export const WORD_POSITION_CODES = ['i', 'b', 'e', 's'];

/** A Sphinx model definition. Its units are the base phones and then the triphones. */
export interface ModelDefinition {
  basePhones: { name: string; isFiller: boolean }[];
  numSenones: number;
  /** Four numbers for each triphone: its position code, then its base, left and right phones. */
  triphones: Int32Array;
  /** For each unit. */
  matrix: Int32Array;
  /** The senones of unit `u` are `senones[firstSenone[u]…firstSenone[u + 1])`. */
  firstSenone: Int32Array;
  senones: Int32Array;
}

export class Units {
  readonly basePhones: ModelDefinition['basePhones'] = [];
  readonly triphones = new IntList();
  readonly matrix = new IntList();
  readonly senones = new IntList();
  private readonly firstSenone = new IntList();

  /** Begins a unit, whose senones are pushed next. */
  add(matrix: number): void {
    this.matrix.push(matrix);
    this.firstSenone.push(this.senones.length);
  }

  finish(numSenones: number): ModelDefinition {
    this.firstSenone.push(this.senones.length);
    return {
      basePhones: this.basePhones,
      numSenones,
      triphones: this.triphones.view(),
      matrix: this.matrix.view(),
      firstSenone: this.firstSenone.view(),
      senones: this.senones.view(),
    };
  }
}

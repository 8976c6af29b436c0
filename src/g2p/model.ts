import { accumulate } from '../support/arrays.js';
import { END } from '../text/index.js';

/** Graphones are numbered after a corpus's `START` and `END`. */
export const FIRST_GRAPHONE = END + 1;

/** What training learns. The n-grams are not here: they would take far more room, and take only a second to count again. */
export interface G2pModel {
  letters: string[];
  /** In order of letter. Every letter has one. */
  graphones: { letter: number; phones: string[] }[];
  /** The dictionary as strings of graphones, laid out as a `Corpus` has them. */
  tokens: Int32Array;
  /** The weights of the `Network`. */
  weights: Float32Array;
}

/** The number of each letter's first graphone, and then the number after the last. */
export function firstGraphones({ letters, graphones }: Pick<G2pModel, 'letters' | 'graphones'>): Int32Array {
  const first = new Int32Array(letters.length + 1);
  first[0] = FIRST_GRAPHONE;
  for (const { letter } of graphones) first[letter + 1]++;
  accumulate(first);
  return first;
}

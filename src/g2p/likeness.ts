import { END, START } from '../text/index.js';
import { FIRST_GRAPHONE, type G2pModel } from './model.js';

/** Letters of a known word that sound as they do in a guess, and what it costs to show them. */
interface Piece {
  /** Where the piece begins in the model's tokens. */
  at: number;
  length: number;
  cost: number;
}

// The description with the least cost is shown. Each piece costs 1, and each of its flaws adds one of these penalties.
/** For each end at which a word is cut: the start or end of a word is easier to say alone than its middle. */
const CUT_COST = 0.3;
/** For each letter of the known word that lies outside the piece. */
const SPARE_LETTER_COST = 0.02;
/** For each factor of e by which a word is rare, since a piece of an unfamiliar word explains nothing. */
const RARITY_COST = 0.05;
/** The probability of a word that the grammar lacks. */
const RAREST = 1e-9;

/**
 * Shows a guess to someone who cannot read its phones, by pieces of the words that the guesser learnt from:
 * "con(tract) (dif)ference". Each piece has the guess's own letters, and in its word they have the guess's phones.
 */
export class Likeness {
  /** An inverted index from each graphone, and each pair of adjacent ones, to its places in the tokens. */
  private readonly places = new Map<number, number[]>();
  /** For each token, its word. */
  private readonly wordAt: { begin: number; end: number; cost: number }[] = [];

  /** `probabilityOf` is of a word in lower case. Linear in the model's tokens. */
  constructor(
    private readonly model: G2pModel,
    probabilityOf: (word: string) => number,
  ) {
    const { tokens } = model;
    const words: { begin: number; end: number; spelling: string }[] = [];
    const numWays = new Map<string, number>();
    for (let begin = 1, end = 0; begin < tokens.length; begin = end + 2) {
      end = tokens.indexOf(END, begin);
      const spelling = this.lettersAt(begin, end);
      words.push({ begin, end, spelling });
      numWays.set(spelling, (numWays.get(spelling) ?? 0) + 1);
    }
    for (const { begin, end, spelling } of words) {
      // A word such as "read" does not say which of its pronunciations is meant, so it costs as much as another piece.
      const ambiguity = numWays.get(spelling) === 1 ? 0 : 1;
      const cost = ambiguity - RARITY_COST * Math.log(probabilityOf(spelling) || RAREST);
      const word = { begin, end, cost };
      for (let at = begin; at < end; at++) {
        this.wordAt[at] = word;
        for (const key of [this.keyOf(tokens[at]), this.keyOf(tokens[at], tokens[at + 1])])
          this.places.get(key)?.push(at) ?? this.places.set(key, [at]);
      }
    }
  }

  /** The cheapest pieces that make up a guess's graphones, with the rest of each word in parentheses. */
  describe(graphones: number[]): string {
    const best: { cost: number; pieces: Piece[] }[] = [{ cost: 0, pieces: [] }];
    for (let from = 0; from < graphones.length; from++) {
      for (const piece of this.piecesFor(graphones.slice(from))) {
        const cost = best[from].cost + piece.cost;
        if (cost < (best[from + piece.length]?.cost ?? Infinity))
          best[from + piece.length] = { cost, pieces: [...best[from].pieces, piece] };
      }
    }
    const spare = (begin: number, end: number): string =>
      begin < end ? `(${this.lettersAt(begin, end)})` : '';
    return best[graphones.length].pieces
      .map(({ at, length }) => {
        const { begin, end } = this.wordAt[at];
        return spare(begin, at) + this.lettersAt(at, at + length) + spare(at + length, end);
      })
      .join(' ');
  }

  /** The cheapest piece of each length with which `graphones` begin. Every graphone is in some word. */
  private piecesFor(graphones: number[]): Piece[] {
    const { tokens } = this.model;
    const pieces: Piece[] = [];
    const consider = (at: number, length: number): void => {
      const { begin, end, cost: ofWord } = this.wordAt[at];
      const numCuts = +(at > begin) + +(at + length < end);
      const cost = 1 + ofWord + CUT_COST * numCuts + SPARE_LETTER_COST * (end - begin - length);
      if (cost < (pieces[length - 1]?.cost ?? Infinity)) pieces[length - 1] = { at, length, cost };
    };
    const single = this.places.get(this.keyOf(graphones[0])) as number[];
    for (const at of single) consider(at, 1);
    // The best place for one graphone is always the same, so the others need not be looked at again.
    single.splice(0, single.length, pieces[0].at);
    if (graphones.length === 1) return pieces;
    // A match ends at the word's END, or past the last of `graphones`.
    for (const at of this.places.get(this.keyOf(graphones[0], graphones[1])) ?? [])
      for (let length = 2; tokens[at + length - 1] === graphones[length - 1]; length++) consider(at, length);
    return pieces;
  }

  private keyOf(graphone: number, next = START): number {
    return graphone * (FIRST_GRAPHONE + this.model.graphones.length) + next;
  }

  private lettersAt(begin: number, end: number): string {
    const { tokens, graphones, letters } = this.model;
    const letterOf = (token: number): string => letters[graphones[token - FIRST_GRAPHONE].letter];
    return Array.from(tokens.subarray(begin, end), letterOf).join('').normalize();
  }
}

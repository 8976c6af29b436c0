/** A typed word is said as a sequence of pieces: "25-year-old" has three. */
export interface Piece {
  /** A `stop` ends a sentence, and a `year` might have been an amount. */
  kind: 'words' | 'year' | 'stop' | 'unspoken';
  /** The ways to say the piece, the likeliest first. An `unspoken` piece has only its typed form. */
  readings: string[][];
  /** The digits of a `year`. */
  typed?: string;
}

export const STOP: Piece = { kind: 'stop', readings: [[]] };

export function said(...words: string[]): Piece {
  return { kind: 'words', readings: [words] };
}

export function unspoken(typed: string): Piece {
  return { kind: 'unspoken', readings: [[typed]] };
}

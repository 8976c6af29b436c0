/** A typed word is said as a row of parts: "25-year-old" has three. */
export interface Part {
  /** A `stop` ends a sentence, and a `year` might have been an amount. */
  kind: 'words' | 'year' | 'stop' | 'unspoken';
  /** The ways to say it, the likeliest first. What is unspoken has one, as it was typed. */
  readings: string[][];
  /** Of a year: its digits. */
  typed?: string;
}

export const STOP: Part = { kind: 'stop', readings: [[]] };

export function said(...words: string[]): Part {
  return { kind: 'words', readings: [words] };
}

export function unspoken(typed: string): Part {
  return { kind: 'unspoken', readings: [[typed]] };
}

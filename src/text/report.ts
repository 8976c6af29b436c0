import type { Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';

/** Counts the typed words of one kind, to name them in a single warning. */
export class Tally {
  count = 0;
  line?: number;
  private readonly examples = new Set<string>();

  add(typed: string, line: number | undefined): void {
    if (this.count++ === 0) this.line = line;
    this.examples.add(typed);
  }

  toString(): string {
    return someOf([...this.examples].map(quote));
  }
}

/** What could not be spoken. Numbers are kept apart, since naming the language may mend them. */
export class Unspoken {
  private readonly numbers = new Tally();
  private readonly others = new Tally();

  add(typed: string, line: number | undefined): void {
    (/\p{N}/u.test(typed) ? this.numbers : this.others).add(typed, line);
  }

  /** `outcome` says what became of them. */
  problems(file: string | undefined, hasLanguage: boolean, outcome: string): Problem[] {
    const inWords = 'Write such things in words';
    const kinds = [
      [this.numbers, 'number', hasLanguage ? inWords : 'Set "grammar.language", or write numbers in words'],
      [this.others, 'symbol or address', inWords, 'symbols or addresses'],
    ] as const;
    return kinds
      .filter(([tally]) => tally.count > 0)
      .map(([tally, noun, remedy, nouns]) => ({
        file,
        line: tally.line,
        cause: `${plural(tally.count, noun, nouns)} could not be spoken${outcome}: ${tally}`,
        remedy,
      }));
  }
}

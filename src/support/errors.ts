/** One thing wrong with an input, in the user's terms. */
export interface Problem {
  file?: string;
  line?: number;
  cause: string;
  remedy?: string;
}

export function describeProblem({ file, line, cause, remedy }: Problem): string {
  const place = file === undefined ? '' : `${file}${line === undefined ? '' : `:${line}`}: `;
  return `${place}${cause}${remedy === undefined ? '' : `. ${remedy}`}`;
}

/** A failure that the user can mend. Anything else that is thrown is a fault of ours. */
export abstract class HclgError extends Error {
  readonly problems: readonly Problem[];

  constructor(...problems: Problem[]) {
    super(problems.map(describeProblem).join('\n'));
    this.name = new.target.name;
    this.problems = problems;
  }
}

/** An input or an argument is wrong. */
export class InputError extends HclgError {}

/** The work does not fit in memory, on disk or in a format. */
export class LimitError extends HclgError {}

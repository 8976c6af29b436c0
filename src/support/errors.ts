import { plural } from './text.js';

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

/**
 * A failure that the user can mend. Anything else that is thrown is a fault of ours. `problems` lists each cause,
 * with its file, line and remedy where known.
 *
 * @example
 * new InputError({ cause: 'no such word' }) instanceof HclgError; // => true
 */
export abstract class HclgError extends Error {
  readonly problems: readonly Problem[];

  constructor(...problems: Problem[]) {
    super(problems.map(describeProblem).join('\n'));
    this.name = new.target.name;
    this.problems = problems;
  }
}

/**
 * An input or an argument is wrong.
 *
 * @example
 * new InputError({ file: 'a.dict', line: 3, cause: 'no phones' }).message; // => 'a.dict:3: no phones'
 */
export class InputError extends HclgError {}

/**
 * The work does not fit in memory, on disk or in a format.
 *
 * @example
 * new LimitError({ cause: 'too large', remedy: 'Prune it' }).message; // => 'too large. Prune it'
 */
export class LimitError extends HclgError {}

/** The error of a build that takes warnings as errors. */
export function stoppedForWarnings(warnings: Problem[]): InputError {
  return new InputError(...warnings, {
    cause: `stopped for ${plural(warnings.length, 'warning')}, as --strict asks`,
  });
}

const OUT_OF_MEMORY =
  /allocation failed|out of memory|invalid (typed )?array (buffer )?length|maximum size exceeded/i;

/** Puts the engine's ways of running out of memory into the user's terms. Other errors pass through. */
export function asLimit(error: unknown): unknown {
  if (!OUT_OF_MEMORY.test(String(error)) || error instanceof HclgError) return error;
  return new LimitError({
    cause: 'the system would give no more memory',
    remedy: 'Use a smaller grammar or a larger machine',
  });
}

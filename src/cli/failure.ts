import { constants } from 'node:os';
import { asLimit, describeProblem, HclgError, LimitError } from '../support/errors.js';
import { printable } from '../support/text.js';

export const EXIT = { failedCheck: 1, badInput: 2, limit: 3, ourFault: 70 } as const;

export class Interrupted extends Error {
  constructor(readonly signal: NodeJS.Signals) {
    super('interrupted');
  }
}

/** Wraps an error that has gone to the JSON log, which plain text must not follow. */
export class AlreadyReported extends Error {
  constructor(readonly error: unknown) {
    super('already reported');
  }
}

/** Tells the user what went wrong, and returns the exit status. */
export function reportFailure(thrown: unknown): number {
  const [status, lines] = explain(asLimit(thrown instanceof AlreadyReported ? thrown.error : thrown));
  if (!(thrown instanceof AlreadyReported))
    process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(''));
  return status;
}

function explain(error: unknown): [status: number, lines: string[]] {
  if (error instanceof Interrupted)
    return [128 + constants.signals[error.signal], ['interrupted; nothing was changed']];
  if (error instanceof HclgError) {
    const status = error instanceof LimitError ? EXIT.limit : EXIT.badInput;
    return [status, error.problems.map((problem) => `error: ${describeProblem(problem)}`)];
  }
  const trace = String((error as Error)?.stack ?? error).split('\n');
  return [EXIT.ourFault, ['error: this is a fault in hclg, not in your files. Please report it:', ...trace]];
}

/** A reader such as `head` that has seen enough is no error. Losing the progress lines must not stop a build. */
export function exitOnClosedPipe(): void {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') process.exit();
    process.exit(
      reportFailure(new LimitError({ cause: `standard output cannot be written (${error.code})` })),
    );
  });
  process.stderr.on('error', () => {});
}

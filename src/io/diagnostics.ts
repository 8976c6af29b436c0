import { InputError, type Problem } from '../support/errors.js';
import { grouped, plural } from '../support/text.js';

const MAX_ERRORS_SHOWN = 20;

/** Gathers what is wrong with one file, so that the user hears all of it at once. */
export class Diagnostics {
  private readonly errors: Problem[] = [];
  private numErrors = 0;
  private readonly warningsByKind = new Map<string, { count: number; line?: number; example: string }>();

  constructor(private readonly file: string) {}

  /** Notes something that must stop the build. Reading goes on, to find the rest. */
  error(line: number | undefined, cause: string, remedy?: string): void {
    if (++this.numErrors <= MAX_ERRORS_SHOWN) this.errors.push({ file: this.file, line, cause, remedy });
  }

  /** Stops at something that cannot be read past. */
  fatal(line: number | undefined, cause: string, remedy?: string): never {
    throw new InputError(...this.problems(), { file: this.file, line, cause, remedy });
  }

  /** Notes damage that was worked around. Warnings of one `kind` are counted, and only the first `example` is made. */
  warn(kind: string, line: number | undefined, example: () => string): void {
    const known = this.warningsByKind.get(kind);
    if (known) known.count++;
    else this.warningsByKind.set(kind, { count: 1, line, example: example() });
  }

  throwIfBroken(): void {
    if (this.numErrors > 0) throw new InputError(...this.problems());
  }

  /** One warning for each kind of damage. */
  warnings(): Problem[] {
    return [...this.warningsByKind].map(([kind, { count, line, example }]) => ({
      file: this.file,
      line,
      cause: `${kind}: ${example}${count > 1 ? ` and ${grouped(count - 1)} more` : ''}`,
    }));
  }

  /** The errors so far, in the order of their lines. */
  problems(): Problem[] {
    const hidden = this.numErrors - this.errors.length;
    const rest = { file: this.file, cause: `and ${plural(hidden, 'more problem')}` };
    const lineOf = ({ line = Number.MAX_VALUE }: Problem): number => line;
    const inOrder = this.errors.toSorted((a, b) => lineOf(a) - lineOf(b));
    return hidden > 0 ? [...inOrder, rest] : inOrder;
  }
}

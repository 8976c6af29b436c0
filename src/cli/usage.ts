import type { Arguments } from 'yargs';
import { InputError } from '../support/errors.js';
import { nearest, quote } from '../support/text.js';

export class UsageError extends InputError {
  constructor(cause: string, remedy = 'See --help') {
    super({ cause, remedy });
  }
}

/** The arguments that can be flags. */
function beforeDoubleDash(args: string[]): string[] {
  return args.slice(0, args.includes('--') ? args.indexOf('--') : undefined);
}

/** Puts a complaint of yargs in the user's terms. `help` is that of the command that `args` named, if any. */
export function explainUsage(complaint: string, help: string, args: string[]): UsageError {
  const [usage] = help.split('\n');
  const given = beforeDoubleDash(args);
  const slip = /^(Unknown|Missing)/.test(complaint) && mistypedFlag(given, help);
  if (slip) return slip;

  const meantCommand = /^Did you mean (\S+)\?/.exec(complaint)?.[1];
  const unknown = /^Unknown arguments?: ([^,]+)/.exec(complaint)?.[1];
  const isCommandUnknown =
    /<(command|operation)>/.test(usage) && unknown !== undefined && given.includes(unknown);
  if (meantCommand) return new UsageError('no such command', `Did you mean ${meantCommand}?`);
  if (isCommandUnknown) return new UsageError(`there is no command ${quote(unknown)}`);
  const operation = / fst (\w+) /.exec(usage)?.[1];
  if (operation && unknown) return new UsageError(`fst ${operation} does not support --${unknown}`);
  if (complaint.startsWith('Not enough non-option'))
    return new UsageError('an argument is missing', `Write ${usage}`);

  const cause = complaint
    // yargs wraps an error that an option's parser throws, remedy and all.
    .replace(/\. See --help$/, '')
    .replace(/^Missing required argument: (.*)/, '--$1 is missing')
    .replace(
      /^Not enough arguments following: (.*)/,
      (_, flag) => `${flag.length > 1 ? '--' : '-'}${flag} needs a value`,
    )
    .replace(
      /^Invalid values:\s*Argument: (\S+), Given: (.*), Choices: (.*)/,
      '--$1 cannot be $2: it takes $3',
    )
    .replace(/\s*\n\s*/g, ' ')
    .replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
  return new UsageError(cause);
}

/** yargs suggests commands but not flags, and blames a mistyped flag on the one that is then missing. */
function mistypedFlag(args: string[], help: string): UsageError | undefined {
  const flags = [...help.matchAll(/^ +(?:-\w, )?--([\w-]+)/gm)].map(([, flag]) => flag);
  for (const arg of args) {
    const typed = /^--(?:no-)?([\w-]+)/.exec(arg)?.[1];
    const meant = typed && !flags.includes(typed) && nearest(typed, flags);
    if (meant) return new UsageError(`there is no flag --${typed}`, `Did you mean --${meant}?`);
  }
  return undefined;
}

const [ON, OFF] = [/^(true|1|yes|on)$/i, /^(false|0|no|off)$/i];

/**
 * Reads flags as OpenFst and Kaldi's scripts do, where yargs differs: a switch may be given a value, and of a flag
 * that is given twice the last counts. `lists` are the options that take many values.
 */
export function settleFlags(argv: Arguments, args: string[], lists: string[]): void {
  const lastValues = new Map<string, string | undefined>();
  for (const arg of beforeDoubleDash(args)) {
    const [, name, value] = /^--(?:no-)?([\w-]+)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name) lastValues.set(camelCase(name), value);
  }
  const isList = new Set(['_', '--', ...lists].map(camelCase));
  for (const [key, value] of Object.entries(argv)) {
    if (Array.isArray(value) && !isList.has(camelCase(key))) argv[key] = value.at(-1);
    const typed = lastValues.get(camelCase(key));
    if (typeof argv[key] === 'boolean' && typed !== undefined) argv[key] = switchedBy(key, typed);
  }
}

/** Kaldi's scripts take `--sil_prob` for `--sil-prob`. */
export function withHyphens(args: string[]): string[] {
  const flags = beforeDoubleDash(args).map((arg) =>
    arg.replace(/^--[\w-]+/, (flag) => flag.replaceAll('_', '-')),
  );
  return [...flags, ...args.slice(flags.length)];
}

/** The value that `flag` was given, as true or false. */
export function switchedBy(flag: string, value: string): boolean {
  if (ON.test(value) || OFF.test(value)) return ON.test(value);
  throw new UsageError(`--${flag} takes true or false, not ${quote(value)}`);
}

/** yargs keeps each option under its own name and under this one. */
function camelCase(name: string): string {
  return name.replace(/(?<=\w)[-_](\w)/g, (_, letter) => letter.toUpperCase());
}

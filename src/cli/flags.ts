import type { Arguments } from 'yargs';
import { quote } from '../support/text.js';
import { beforeDoubleDash, UsageError } from './usage.js';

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

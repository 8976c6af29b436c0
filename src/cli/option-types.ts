import type { PartsOptions } from '../pipeline/parts/graph-parts.js';
import { quote } from '../support/text.js';
import { UsageError } from './usage.js';

interface NumberOption {
  requiresArg: true;
  coerce(text: string): number;
}

/** A numeric option. yargs's own would turn a mistyped number into NaN without a word. */
export function numberOption(
  flag: string,
  wanted: string,
  isAllowed: (value: number) => boolean,
): NumberOption {
  const coerce = (text: string): number => {
    const value = /^inf(inity)?$/i.test(text) ? Infinity : Number(String(text).trim() || Number.NaN);
    if (!isAllowed(value)) throw new UsageError(`${flag} takes ${wanted}, not ${quote(String(text))}`);
    return value;
  };
  return { requiresArg: true, coerce };
}

export function wholeNumber(flag: string, least: number): NumberOption {
  return numberOption(
    flag,
    `a whole number from ${least} up`,
    (value) => Number.isInteger(value) && value >= least,
  );
}

export function nonNegative(flag: string): NumberOption {
  return numberOption(flag, 'a number from 0 up', (value) => value >= 0);
}

/** Without its sign, 0.05 could be meant as 5% or as 0.05%. */
export function percentOption(flag: string): NumberOption {
  const coerce = (text: string): number => {
    if (/^(\d+\.?\d*%|\.\d+%|0)$/.test(text)) return Number.parseFloat(text);
    throw new UsageError(`${flag} takes a percentage such as 2%, not ${quote(String(text))}`);
  };
  return { requiresArg: true, coerce };
}

/** "500M" and "500MB" are decimal, "500MiB" is binary, and a bare number is in bytes. */
export function parseBytes(text: string): number {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text);
  if (!match) throw new UsageError(`${quote(String(text))} is not a size such as 800MB or 4GiB`);
  const [, digits, prefix = 'b', binary] = match;
  return Math.round(Number(digits) * (binary ? 1024 : 1000) ** 'bkmgt'.indexOf(prefix.toLowerCase()));
}

/** Numbers from 0 up, with commas between them. */
export function numberList(flag: string): { requiresArg: true; coerce(text: string | string[]): number[] } {
  const { coerce } = nonNegative(flag);
  return { requiresArg: true, coerce: (text) => String([text].flat().at(-1)).split(',').map(coerce) };
}

export const SLOT_FLAG = {
  type: 'string',
  array: true,
  nargs: 1,
  describe: "NAME=DIR fills a separate slot from that part's folder, and NAME=off switches it off",
} as const;

/** Reads settings such as `contact=graph-contact` and `music=off`. */
export function parseSlots(settings: string[] | undefined): PartsOptions['slots'] {
  const entries = settings?.map((setting) => {
    const [, name, folder] = /^(.+?)=(.+)$/s.exec(setting) ?? [];
    if (name) return [name, folder === 'off' ? false : folder];
    // A shell takes $NAME for a variable, and leaves nothing of it.
    throw new UsageError(
      `${quote(setting)} is not NAME=DIR or NAME=off`,
      "Write the slot's name without its $",
    );
  });
  return entries && Object.fromEntries(entries);
}

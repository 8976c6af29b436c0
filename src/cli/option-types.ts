import { quote } from '../support/text.js';

interface NumberOption {
  type: 'string';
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
    if (!isAllowed(value)) throw new Error(`${flag} takes ${wanted}, not ${quote(String(text))}`);
    return value;
  };
  return { type: 'string', requiresArg: true, coerce };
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

/** "500M" and "500MB" are decimal, and "500MiB" is binary. A bare number is in megabytes unless it is huge. */
export function parseBytes(text: string): number {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?(b)?$/i.exec(text);
  if (!match) throw new Error(`${quote(String(text))} is not a size such as 800MB or 4GiB`);
  const [, digits, prefix, binary, byteUnit] = match;
  if (!prefix) return Number(digits) * (byteUnit || Number(digits) >= 1e6 ? 1 : 1e6);
  return Number(digits) * (binary ? 1024 : 1000) ** ('kmgt'.indexOf(prefix.toLowerCase()) + 1);
}

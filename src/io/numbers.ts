const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(?:inf|infinity|1\.#inf0*)$/i;

/** A number as C programs print them, or NaN. Unlike `Number`, it takes neither "" nor "0x10". */
export function parseNumber(text: string): number {
  if (DECIMAL.test(text)) return Number(text);
  if (INFINITE.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return Number.NaN;
}

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** Up to here a double holds the digits and the power of ten exactly, so their quotient is right. */
const MAX_EXACT_DIGITS = 15;

/** `parseNumber` on bytes, which makes no string of a plain decimal. */
export function parseNumberAt(bytes: Buffer, begin: number, end: number): number {
  const negative = bytes[begin] === MINUS;
  let digits = 0;
  let numDigits = 0;
  let divisor = 0;
  let at = negative ? begin + 1 : begin;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      digits = 10 * digits + digit;
      divisor *= 10;
      numDigits++;
    } else if (bytes[at] === POINT && divisor === 0) {
      divisor = 1;
    } else {
      break;
    }
  }
  if (at < end || numDigits === 0 || numDigits > MAX_EXACT_DIGITS) {
    return parseNumber(bytes.toString('latin1', begin, end));
  }
  return (negative ? -digits : digits) / (divisor || 1);
}

export const MAX_INDEX = 2 ** 31 - 2;

/** Whether `value` is a whole number that can stand for a label, a state or a count. */
export function isIndex(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= MAX_INDEX;
}

import type { Mixing, Pruning } from '../lm/index.js';
import { grouped, plural, printable } from '../support/text.js';

export function print(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2).split('\n'));
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${printable(message)}\n`);
}

/** Rows as aligned lines. The first `numText` columns go left and the rest, being numbers, go right. */
export function aligned(rows: string[][], numText = 1): string[] {
  const widths: number[] = [];
  for (const row of rows)
    for (const [i, cell] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, cell.length);
  const pad = (cell: string, i: number): string =>
    i < numText ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function describeCounts(counts: number[]): string {
  return counts.map((count, i) => plural(count, `${i + 1}-gram`)).join(', ');
}

export function mixingLines(mixing: Mixing | undefined): string[] {
  if (!mixing) return [];
  const shares = mixing.parts.map(
    ({ path, weight, smoothing }) =>
      `${Number(weight.toPrecision(3))} of ${path}${smoothing ? ` (${smoothing})` : ''}`,
  );
  const how = mixing.tunedOn === undefined ? '' : `, tuned on held-out sentences of ${mixing.tunedOn}`;
  return [`mixed ${shares.join(' and ')}${how}`];
}

/** The threshold is printed in full, so that it gives the same model again. */
export function pruningLines(pruning: Pruning | undefined): string[] {
  if (!pruning) return [];
  const { ngrams, ngramsBefore, threshold } = pruning;
  return [
    `kept ${grouped(ngrams)} of ${plural(ngramsBefore, 'n-gram')}${threshold < 0 ? '' : `, at the threshold ${threshold}`}`,
  ];
}

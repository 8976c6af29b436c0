import type { Mixing } from '../lm/mixture.js';
import type { Pruning } from '../lm/prune.js';
import { grouped, plural } from '../support/text.js';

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

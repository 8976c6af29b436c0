import type { InputFile } from '../../io/input-file.js';
import { forEachLine } from '../../io/lines.js';
import { quote } from '../../support/text.js';

/** How the two ends of an utterance go with silence. The factors multiply the probability of ending. */
export interface UtteranceSilence {
  startProbability: number;
  endFactorAfterSilence: number;
  endFactorAfterWord: number;
}

const KEYS = new Map<string, keyof UtteranceSilence>([
  ['<s>', 'startProbability'],
  ['</s>_s', 'endFactorAfterSilence'],
  ['</s>_n', 'endFactorAfterWord'],
]);

/** Reads a `dict` folder's `silprob.txt`. Its `overall` line plays no part in a graph. */
export async function readSilprob(file: InputFile): Promise<UtteranceSilence> {
  const found: Partial<UtteranceSilence> = {};
  await forEachLine(file, (line) => {
    if (line.looksLikeComment() || line.text(0) === 'overall') return;
    const key = KEYS.get(line.text(0));
    const value = line.numFields === 2 ? line.value(1) : Number.NaN;
    const isInRange = key === 'startProbability' ? value >= 0 && value <= 1 : value > 0 && value < Infinity;
    if (key && isInRange) found[key] = value;
    else
      file.diagnostics.error(line.number, `${quote(line.toString())} is not a silence probability or factor`);
  });
  file.diagnostics.throwIfBroken();
  for (const [name, key] of KEYS) {
    if (found[key] === undefined) file.diagnostics.error(undefined, `there is no line for ${name}`);
  }
  return found as UtteranceSilence;
}

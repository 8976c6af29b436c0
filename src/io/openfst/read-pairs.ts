import { quote } from '../../support/text.js';
import type { InputFile } from '../input-file.js';
import type { Line } from '../line.js';
import { forEachLine } from '../lines.js';

/** Reads the pairs of `fstrelabel`: an old label and its new one on each line. */
export function readLabelPairs(file: InputFile): Promise<Map<number, number>> {
  return readPairs(file, 'two labels', (line) => (line.index(1) >= 0 ? line.index(1) : Number.NaN));
}

/** Reads the potentials of `fstreweight`, as `fstshortestdistance` writes them: a state and a weight on each line. */
export function readPotentials(file: InputFile): Promise<Map<number, number>> {
  return readPairs(file, 'a state and a weight', (line) => line.value(1));
}

async function readPairs(
  file: InputFile,
  expected: string,
  secondOf: (line: Line) => number,
): Promise<Map<number, number>> {
  const pairs = new Map<number, number>();
  await forEachLine(file, (line) => {
    if (line.looksLikeComment()) return;
    const [key, value] = line.numFields === 2 ? [line.index(0), secondOf(line)] : [-1, Number.NaN];
    if (!(key >= 0 && value > -Infinity))
      file.diagnostics.error(line.number, `expected ${expected}, not ${quote(line.toString())}`);
    else if ((pairs.get(key) ?? value) !== value)
      file.diagnostics.error(line.number, `${key} is given ${pairs.get(key)} too`, 'Keep one of the lines');
    else pairs.set(key, value);
  });
  return pairs;
}

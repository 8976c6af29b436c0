import type { InputFile } from '../../io/input-file.js';
import type { Line } from '../../io/line.js';
import { forEachLine } from '../../io/lines.js';
import { quote } from '../../support/text.js';
import { checkWords, type WordGraph, WordGraphBuilder } from '../word-graph.js';

/** What follows FSG_BEGIN, in this order. Every keyword but the first and the last may be cut to its initial. */
const DECLARATIONS = ['NUM_STATES', 'START_STATE', 'FINAL_STATE'];

/**
 * Reads a finite-state grammar as PocketSphinx does: what stands before FSG_BEGIN or after FSG_END is skipped, a
 * transition with no word is a null one, and the probabilities are not normalized.
 */
export async function readFsg(file: InputFile): Promise<WordGraph> {
  const { diagnostics } = file;
  const builder = new WordGraphBuilder();
  const states = new Map<number, number>();
  const declared: number[] = [];
  let [hasBegun, hasEnded] = [false, false];

  const stateAt = (line: Line, field: number): number => {
    const name = line.index(field);
    if (name < 0 || name >= declared[0])
      diagnostics.error(
        line.number,
        `the state ${quote(line.text(field))} is not from 0 to ${declared[0] - 1}`,
      );
    if (!states.has(name)) states.set(name, states.size === 0 ? builder.fst.start : builder.fst.addState());
    return states.get(name) as number;
  };
  const declare = (line: Line): void => {
    const keyword = DECLARATIONS[declared.length];
    if (!beginsWith(line, keyword) || line.numFields !== 2 || line.index(1) < 0)
      diagnostics.fatal(line.number, `expected ${keyword} and a whole number, not ${quote(String(line))}`);
    declared.push(line.index(1));
    if (keyword === 'START_STATE') stateAt(line, 1);
    if (keyword === 'FINAL_STATE') builder.fst.setFinal(stateAt(line, 1));
  };
  const addTransition = (line: Line): void => {
    if (!beginsWith(line, 'TRANSITION') || line.numFields < 4 || line.numFields > 5) {
      const cause = `expected FSG_END or "TRANSITION from to probability [word]", not ${quote(String(line))}`;
      diagnostics.error(line.number, cause);
      return;
    }
    const [probability, words] = [line.value(3), line.texts(4)];
    if (!(probability > 0 && probability <= 1))
      diagnostics.error(line.number, `the probability ${quote(line.text(3))} is not above 0 and at most 1`);
    checkWords(words, diagnostics, line.number);
    builder.addPhrase(stateAt(line, 1), words, Math.log(1 / probability), stateAt(line, 2));
  };

  await forEachLine(file, (line) => {
    if (line.startsWith('#')) return;
    if (hasEnded) diagnostics.warn('what follows FSG_END is ignored', line.number, () => quote(String(line)));
    else if (!hasBegun) hasBegun = line.text(0) === 'FSG_BEGIN';
    else if (declared.length < DECLARATIONS.length) declare(line);
    else if (line.text(0) === 'FSG_END') hasEnded = true;
    else addTransition(line);
  });
  if (!hasBegun) diagnostics.fatal(undefined, 'it has no FSG_BEGIN');
  if (!hasEnded) diagnostics.fatal(undefined, 'it ends before FSG_END', 'Check that the file is complete');
  return builder.finish();
}

function beginsWith(line: Line, keyword: string): boolean {
  return line.text(0) === keyword || line.text(0) === keyword[0];
}

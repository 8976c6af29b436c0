import { EPSILON } from '../../fst/fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { readFst } from '../../io/fst-files.js';
import type { InputFile } from '../../io/input-file.js';
import { readText } from '../../io/lines.js';
import { readAtt } from '../../io/openfst/text.js';
import { quote, splitWords } from '../../support/text.js';
import { checkWords, saysNoWord, type WordGraph, WordLabels } from '../word-graph.js';

export interface FstGrammarOptions {
  /** The words of an FST whose labels are numbers. */
  symbols?: SymbolTable;
  /** The table to use if `symbols` is not given and the file holds none. */
  fallbackSymbols?: SymbolTable;
  /**
   * With `both`, G hears the input side and writes the output side, as in Kaldi. The default is `output`, with a warning.
   */
  sides?: 'output' | 'both';
}

const NAME_THE_TABLE = 'Give the path of its words.txt as "symbols"';
const SIDES_DIFFER =
  'its input side differs from its output side, and only the output side is used (set "grammar.sides" to "both" to hear the input side, as Kaldi does)';

export async function readBinaryGrammar(
  file: InputFile,
  { symbols, fallbackSymbols, sides }: FstGrammarOptions = {},
): Promise<WordGraph> {
  const { fst, inputSymbols, outputSymbols } = await readFst(file);
  const table =
    symbols ??
    outputSymbols ??
    inputSymbols ??
    fallbackSymbols ??
    file.diagnostics.fatal(undefined, 'the FST has no table of its words', NAME_THE_TABLE);
  const labels = new WordLabels();
  const labelOf = (label: number): number =>
    label &&
    labels.labelOf(
      table.symbol(label) ?? file.diagnostics.fatal(undefined, `its table of words lacks the label ${label}`),
    );
  const heard = (label: number): string | undefined => (inputSymbols ?? table).symbol(label);
  const relabelled = fst.with({ output: fst.output.map(labelOf) });
  return wordGraphOf({ fst: relabelled, words: labels.words }, heard, sides, file);
}

/** Reads an FST in OpenFst's text format. Its labels are words, or numbers if there is a table. */
export async function readTextGrammar(
  file: InputFile,
  { fallbackSymbols, symbols = fallbackSymbols, sides }: FstGrammarOptions = {},
): Promise<WordGraph> {
  const text = await readText(file);
  const rows = text
    .split('\n')
    .map(splitWords)
    .filter(([first]) => /^\d/.test(first ?? ''));
  // Four fields are two labels, or one and a weight.
  const isWeight = ([, , label, last]: string[]): boolean =>
    Number.isFinite(Number(last)) && (!/^\d+$/.test(last) || !/^\d+$/.test(label));
  const acceptor = rows.some(
    (row) => row.length === 3 || (row.length === 4 && sides !== 'both' && isWeight(row)),
  );
  const isNumbered = rows.every((row) => row.length < 3 || /^\d+$/.test(row[2]));
  if (isNumbered && !symbols) file.diagnostics.fatal(undefined, 'its labels are numbers', NAME_THE_TABLE);
  const labels = new WordLabels();
  const wordOf = (field: string): string | undefined => (isNumbered ? symbols?.symbol(Number(field)) : field);
  const label = (field: string): number | undefined => {
    const word = wordOf(field);
    return word === undefined ? undefined : labels.labelOf(word);
  };
  const inputSide = new WordLabels();
  const inputLabel = (field: string): number => inputSide.labelOf(wordOf(field) ?? field);
  const tables = { inputSymbols: { label: acceptor ? label : inputLabel }, outputSymbols: { label } };
  const fst = await readAtt(file.reopenedOn(text), { semiring: TROPICAL, acceptor, ...tables });
  const { words } = acceptor ? labels : inputSide;
  return wordGraphOf({ fst, words: labels.words }, (input) => words[input - 1], sides, file);
}

/** `words` name the output labels of `fst`, and `heard` its input labels. */
function wordGraphOf(
  { fst, words }: WordGraph,
  heard: (label: number) => string | undefined,
  sides: FstGrammarOptions['sides'],
  { diagnostics }: InputFile,
): WordGraph {
  checkWords(words, diagnostics);
  const acceptor = { words, fst: fst.with({ semiring: TROPICAL, input: fst.output }) };
  if (sides === 'output') return acceptor;

  const read = (label: number): string => {
    const word = label === EPSILON ? '<eps>' : heard(label);
    if (word !== undefined || !sides) return word ?? String(label);
    return diagnostics.fatal(undefined, `its table of words lacks the label ${label}`);
  };
  let isTwoSided = false;
  for (let arc = 0; arc < fst.numArcs; arc++) {
    const [input, output] = [read(fst.input[arc]), words[fst.output[arc] - 1] ?? '<eps>'];
    if (input === output || (fst.output[arc] === EPSILON && saysNoWord(input))) continue;
    isTwoSided = true;
    if (!sides) diagnostics.warn(SIDES_DIFFER, undefined, () => `${quote(input)} against ${quote(output)}`);
  }
  if (!isTwoSided || !sides) return acceptor;
  const inputSide = new WordLabels();
  const input = fst.input.map((label) =>
    saysNoWord(read(label)) ? EPSILON : inputSide.labelOf(read(label)),
  );
  return { words: inputSide.words, fst: fst.with({ semiring: TROPICAL, input }), written: words };
}

import { EPSILON } from '../../fst/fst.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { quote, splitWords } from '../../support/text.js';
import type { InputFile } from '../input/input-file.js';
import { readText } from '../input/lines.js';
import { readAtt } from '../openfst/read-text.js';
import { readFst } from '../read-fst.js';
import { checkWords, saysNoWord, type WordGraph, WordGraphBuilder } from './word-graph.js';

// The grammar of a transducer is what it writes. Kaldi would listen for what it reads, so a difference gets a warning.

export async function readBinaryGrammar(file: InputFile, symbols?: SymbolTable): Promise<WordGraph> {
  const { fst, inputSymbols, outputSymbols } = await readFst(file);
  const table =
    symbols ??
    outputSymbols ??
    inputSymbols ??
    file.diagnostics.fatal(
      undefined,
      'the FST has no table of its words',
      'Give the path of its words.txt as "symbols"',
    );
  const builder = new WordGraphBuilder();
  const labelOf = (label: number): number =>
    label &&
    builder.labelOf(
      table.symbol(label) ?? file.diagnostics.fatal(undefined, `its table of words lacks the label ${label}`),
    );
  const heard = (label: number): string | undefined => (inputSymbols ?? table).symbol(label);
  return acceptorOf(fst.with({ output: fst.output.map(labelOf) }), heard, builder, file);
}

/** Its labels are words, or numbers if there is a table. */
export async function readTextGrammar(file: InputFile, symbols?: SymbolTable): Promise<WordGraph> {
  const text = await readText(file);
  const rows = text
    .split('\n')
    .map(splitWords)
    .filter(([first]) => /^\d/.test(first ?? ''));
  // Four fields are two labels, or one and a weight.
  const isWeight = ([, , label, last]: string[]): boolean =>
    Number.isFinite(Number(last)) && (!/^\d+$/.test(last) || !/^\d+$/.test(label));
  const acceptor = rows.some((row) => row.length === 3 || (row.length === 4 && isWeight(row)));
  const isNumbered = rows.every((row) => row.length < 3 || /^\d+$/.test(row[2]));
  if (isNumbered && !symbols)
    file.diagnostics.fatal(
      undefined,
      'its labels are numbers',
      'Give the path of its words.txt as "symbols"',
    );
  const builder = new WordGraphBuilder();
  const wordOf = (field: string): string | undefined => (isNumbered ? symbols?.symbol(Number(field)) : field);
  const label = (field: string): number | undefined => {
    const word = wordOf(field);
    return word === undefined ? undefined : builder.labelOf(word);
  };
  const inputSide = new WordGraphBuilder();
  const inputLabel = (field: string): number => inputSide.labelOf(wordOf(field) ?? field);
  const options = {
    semiring: TROPICAL,
    acceptor,
    inputSymbols: { label: acceptor ? label : inputLabel },
    outputSymbols: { label },
  };
  const fst = await readAtt(file.reopenedOn(text), options);
  const { words } = (acceptor ? builder : inputSide).finish(fst);
  return acceptorOf(fst, (input) => words[input - 1], builder, file);
}

/** `heard` names the input labels of `fst`, and `builder` has numbered its output labels. */
function acceptorOf(
  fst: PackedFst,
  heard: (label: number) => string | undefined,
  builder: WordGraphBuilder,
  file: InputFile,
): WordGraph {
  const graph = builder.finish(fst.with({ semiring: TROPICAL, input: fst.output }));
  checkWords(graph.words, file.diagnostics);
  for (let arc = 0; arc < fst.numArcs; arc++) {
    const read = fst.input[arc] === EPSILON ? '<eps>' : (heard(fst.input[arc]) ?? String(fst.input[arc]));
    const written = graph.words[fst.output[arc] - 1] ?? '<eps>';
    if (read === written || (fst.output[arc] === EPSILON && saysNoWord(read))) continue;
    const kind = 'its input side differs from its output side, and only the output side is used';
    file.diagnostics.warn(kind, undefined, () => `${quote(read)} against ${quote(written)}`);
  }
  return graph;
}

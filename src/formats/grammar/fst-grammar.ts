import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { splitWords } from '../../support/text.js';
import type { InputFile } from '../input/input-file.js';
import { readText } from '../input/lines.js';
import { readAtt } from '../openfst/read-text.js';
import { readFst } from '../read-fst.js';
import { checkWords, type WordGraph, WordGraphBuilder } from './word-graph.js';

// The grammar of a transducer is what it writes.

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
  return acceptorOf(fst.with({ output: fst.output.map(labelOf) }), builder, file);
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
  const label = (field: string): number | undefined => {
    const word = isNumbered ? symbols?.symbol(Number(field)) : field;
    return word === undefined ? undefined : builder.labelOf(word);
  };
  const options = {
    semiring: TROPICAL,
    acceptor,
    inputSymbols: { label: acceptor ? label : () => 0 },
    outputSymbols: { label },
  };
  return acceptorOf(await readAtt(file.reopenedOn(text), options), builder, file);
}

function acceptorOf(fst: PackedFst, builder: WordGraphBuilder, file: InputFile): WordGraph {
  const graph = builder.finish(fst.with({ semiring: TROPICAL, input: fst.output }));
  checkWords(graph.words, file.diagnostics);
  return graph;
}

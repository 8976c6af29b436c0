import { quote, splitWords } from '../../support/text.js';
import type { InputFile } from '../input/input-file.js';
import { forEachLine } from '../input/lines.js';
import { checkWords, phraseGraph, type WordGraph } from './word-graph.js';

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`;
/** A bare whole number after a space is a word, as in "channel 5". */
const WEIGHTED = [
  new RegExp(`^/(?<weight>${NUMBER})/(?<phrase>.*)$`, 's'),
  new RegExp(String.raw`^(?<phrase>.*)\t *(?<weight>${NUMBER})$`, 's'),
  new RegExp(String.raw`^(?<weight>${NUMBER})\t(?<phrase>.*)$`, 's'),
  new RegExp(String.raw`^(?<phrase>.*) (?=\S*\.)(?<weight>${NUMBER})$`, 's'),
];

/** Reads a phrase from each line. The weights of a repeated phrase add up. */
export async function readPhrases(file: InputFile): Promise<WordGraph> {
  const { diagnostics } = file;
  const weights = new Map<string, number>();
  await forEachLine(file, (line) => {
    if (/^(#|\/\/|;;;)$/.test(line.text(0))) return;
    const text = line.bytes.toString('utf8', line.begin[0], line.end[line.numFields - 1]);
    const { phrase = text, weight = '1' } =
      WEIGHTED.map((form) => form.exec(text)).find(Boolean)?.groups ?? {};
    const words = splitWords(phrase);
    checkWords(words, diagnostics, line.number);
    if (!(Number(weight) >= 0 && Number(weight) < Infinity)) {
      const remedy = 'Weights are relative probabilities, not logarithms';
      diagnostics.error(line.number, `the weight ${quote(weight)} is not a number from 0 up`, remedy);
    }
    weights.set(words.join(' '), (weights.get(words.join(' ')) ?? 0) + Number(weight));
  });
  if (weights.size === 0) diagnostics.fatal(undefined, 'the list has no phrases');
  return phraseGraph(weights);
}

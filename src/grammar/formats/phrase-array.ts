import type { InputFile } from '../../io/input-file.js';
import { readJsonTree } from '../../io/json-tree.js';
import { REJECTED_WORD } from '../../io/reserved-words.js';
import { quote, splitWords } from '../../support/text.js';
import { checkWords } from '../word-graph.js';
import type { Phrase, PhraseList } from './phrase-list.js';

/** Reads a JSON array of phrases, such as Vosk's recognizer takes for a grammar. */
export async function readPhraseArray(file: InputFile): Promise<PhraseList> {
  const { diagnostics } = file;
  const { tree, text } = await readJsonTree(file, '[');
  const remedy = 'Write an array of phrases, such as ["go left", "go right"], or JSGF';
  if (tree.type !== 'array')
    diagnostics.fatal(undefined, 'this is JSON, but not an array of phrases', remedy);
  const phrases: Phrase[] = [];
  let [line, lineEnd] = [1, text.indexOf('\n')];
  for (const { type, value, offset, length } of tree.children ?? []) {
    for (; lineEnd < offset; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    if (type !== 'string') {
      const found = quote(splitWords(text.slice(offset, offset + length)).join(' '));
      diagnostics.fatal(line, `this is JSON, but not a list of phrases: ${found} is not a string`, remedy);
    }
    const words = splitWords(value);
    checkWords(words, diagnostics, line);
    if (words.length > 0) phrases.push({ words, weight: 1, line });
  }
  if (phrases.length === 0) diagnostics.fatal(undefined, 'the list has no phrases');
  const rejects = phrases.some(({ words }) => words.includes(REJECTED_WORD));
  const note = {
    file: file.path,
    cause:
      'each string is taken as one whole sentence, where Vosk itself would take their words in any order',
    remedy: 'For that, write them a line each in a file with "format": "text"',
  };
  return { path: file.path, phrases, rejects, note };
}

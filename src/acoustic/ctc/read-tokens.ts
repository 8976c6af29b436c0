import type { InputFile } from '../../io/input-file.js';
import type { Inputs } from '../../io/inputs.js';
import { readText } from '../../io/lines.js';
import { readTokenLines } from './token-lines.js';
import type { TokenTable } from './token-table.js';

/** The usual names of a model's tokens, the surest first. WeNet's `tokens.txt` numbers a graph, so its `units.txt` leads. */
export const TOKEN_FILES = [
  'units.txt',
  'tokens.txt',
  'vocab.json',
  'dict.ltr.txt',
  'labels.txt',
  'alphabet.txt',
  'alphabet.json',
  'labels.json',
  'tokenizer.vocab',
];

/** A bracket alone could be the first token of a list. */
const JSON_START = /^\s*[{[]\s*"(?:[^"\\\n]|\\.)*"\s*[:,\]]/;

/** Reads a CTC model's tokens in any of their forms, which is told from the content. */
export function readTokens(
  inputs: Inputs,
  { path, encoding, language }: { path: string; encoding?: string; language?: string },
): Promise<TokenTable> {
  const read = async (file: InputFile): Promise<TokenTable> => {
    const { diagnostics } = file;
    if (path.endsWith('.model') && file.head[0] === 0x0a && file.head.includes(0)) {
      const remedy = 'Name it in "lexicon.pieces", and its .vocab or tokens.txt in "model.path"';
      diagnostics.fatal(undefined, 'this is a SentencePiece model, not a list of tokens', remedy);
    }
    const text = await readText(file);
    const table =
      JSON_START.test(text) || /\.json(\.gz)?$/.test(path)
        ? await (await import('./vocab-json.js')).readVocabJson(file.reopenedOn(text), inputs, language)
        : await readTokenLines(file, text);
    diagnostics.throwIfBroken();
    if (table.tokens.size === 0) diagnostics.fatal(undefined, 'the file has no tokens');
    if (language !== undefined && table.language === undefined)
      diagnostics.fatal(
        undefined,
        'it has one vocabulary, not one for each language',
        'Leave out "model.language"',
      );
    return table;
  };
  return inputs.read('model', path, read, encoding);
}

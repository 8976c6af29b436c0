import { isReserved } from '../io/reserved-words.js';
import type { NgramTrie } from '../lm/trie.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import { END, type Text } from '../text/corpus.js';
import type { Grammar } from './formats/all.js';
import { ngramsOfGraph } from './from-graph.js';

// N-gram models from whatever files hold them.

/** The n-gram model that a grammar is, or was made from. */
export function ngramsOf(grammar: Grammar, file: string): NgramTrie {
  const trie = 'logProb' in grammar ? grammar : 'fst' in grammar && ngramsOfGraph(grammar);
  if (trie) return trie;
  const isText = 'tokens' in grammar || 'phrases' in grammar;
  throw new InputError({
    file,
    cause: 'an n-gram model is needed, and this is not one',
    remedy: isText ? 'Make one of it with hclg lm train, or in a recipe with "format": "text"' : undefined,
  });
}

/** Refuses a text with a word that no graph can have, or with no words at all. */
export function checkTextWords(text: Text): Text {
  const { path: file, words, tokens, lines } = text;
  if (lines.length === 0) throw new InputError({ file, cause: 'none of its words can be spoken' });
  const id = words.findIndex(isReserved);
  if (id < 0) return text;
  const sentence = tokens.subarray(0, tokens.indexOf(id)).filter((token) => token === END).length;
  const cause = `the word ${quote(words[id])} is reserved`;
  throw new InputError({ file, line: lines[sentence], cause, remedy: 'Rename or remove it' });
}

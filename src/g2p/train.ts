import { IntList } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { END, START } from '../text/index.js';
import { align } from './align.js';
import { isSpelling, lettersOf } from './letters.js';
import { FIRST_GRAPHONE, firstGraphones, type G2pModel } from './model.js';
import { Network } from './network.js';

export interface Entry {
  word: string;
  phones: string[];
}

/** More than any word has. An entry with more is a sentence, or the file is no dictionary. */
const MAX_PHONES = 128;

/**
 * Returns what `Guesser` needs: the dictionary aligned, and a network trained on that. The same entries give the same
 * model. Linear in the entries. An error names `file`.
 */
export function trainModel(entries: Entry[], file?: string): G2pModel {
  const [letterIds, phoneIds] = [new Map<string, number>(), new Map<string, number>()];
  const pairs = entries
    .filter(({ word, phones }) => isSpelling(word) && phones.length <= MAX_PHONES)
    .map(({ word, phones }) => ({
      letters: numberInPlace(lettersOf(word), letterIds),
      phones: numberInPlace(phones, phoneIds),
    }));
  if (pairs.length === 0) {
    const cause = 'the dictionary has no word that is spelled in letters, so there is nothing to learn from';
    throw new InputError({ file, cause });
  }
  const { graphones: all, sequences } = align(pairs);

  // Few of the graphones that alignment tried are on a best path, and a letter may be only in words that were left out.
  const used = [...new Set(sequences.flat())].sort((a, b) => all.item(a, 0) - all.item(b, 0));
  const [letterNames, phoneNames] = [[...letterIds.keys()], [...phoneIds.keys()]];
  const kept = new Map<string, number>();
  const usedLetters = used.map((graphone) => letterNames[all.item(graphone, 0)]);
  const letterOf = numberInPlace(usedLetters, kept);
  const graphones = used.map((graphone, i) => ({
    letter: letterOf[i],
    phones: Array.from(all.get(graphone).subarray(1), (phone) => phoneNames[phone]),
  }));
  const tokenOf = new Int32Array(all.size);
  for (const [i, graphone] of used.entries()) tokenOf[graphone] = FIRST_GRAPHONE + i;
  const corpus = new IntList();
  for (const sequence of sequences) {
    corpus.push(START);
    for (const graphone of sequence) corpus.push(tokenOf[graphone]);
    corpus.push(END);
  }

  const [letters, tokens] = [[...kept.keys()], corpus.view()];
  const network = new Network(firstGraphones({ letters, graphones }));
  network.train(tokens);
  return { letters, graphones, tokens, weights: network.weights };
}

/** The number of each name. New names are added to `ids`. */
export function numberInPlace(names: string[], ids: Map<string, number>): number[] {
  return names.map((name) => ids.get(name) ?? ids.set(name, ids.size).size - 1);
}

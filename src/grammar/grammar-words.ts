import type { Inputs } from '../io/inputs.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import { fromLog10 } from '../lm/distributions.js';
import { InputError, type Problem } from '../support/errors.js';
import { nearest } from '../support/suggest.js';
import { quote } from '../support/text.js';
import type { ClassGrammar, Language } from './grammar-fst.js';

/** The words that a grammar and its slots can say, and how often each is said beside the others. */
export function wordsOf({ main, slots, rejects }: Omit<ClassGrammar, 'words'>): {
  words: string[];
  frequencies: Float64Array;
} {
  if (slots.size === 0 && !rejects) return { words: main.words, frequencies: frequenciesOf(main) };
  const frequencies = new Map<string, number>();
  gatherWords(main, 1, [], slots, frequencies);
  if (rejects && !frequencies.has(REJECTED_WORD)) frequencies.set(REJECTED_WORD, 0);
  return { words: [...frequencies.keys()], frequencies: Float64Array.from(frequencies.values()) };
}

function frequenciesOf(language: Language): Float64Array {
  const frequencies = new Float64Array(language.words.length);
  if ('fst' in language) return frequencies.fill(1 / frequencies.length);
  const numUnigrams = Math.min(language.firstOfOrder[2] - 1, frequencies.length);
  for (let id = 0; id < numUnigrams; id++) frequencies[id] = fromLog10(language.logProb[id + 1]);
  return frequencies;
}

/** Adds a language's own words, and then those of its slots. `within` are the slots that it is being used in. */
function gatherWords(
  language: Language,
  scale: number,
  within: string[],
  slots: ClassGrammar['slots'],
  into: Map<string, number>,
): void {
  const frequencies = frequenciesOf(language);
  for (const [id, word] of language.words.entries()) {
    if (!slots.has(word)) into.set(word, (into.get(word) ?? 0) + scale * frequencies[id]);
  }
  for (const [id, word] of language.words.entries()) {
    if (within.includes(word))
      throw new InputError({ cause: `the slot ${quote(word)} is used inside itself` });
    const filling = slots.get(word);
    if (filling) gatherWords(filling, scale * frequencies[id], [...within, word], slots, into);
  }
}

export function warnOfUnusedSlots(
  main: Language,
  slots: ClassGrammar['slots'],
  file: string,
  inputs: Inputs,
): void {
  if (slots.size === 0) return;
  const used = new Set([main, ...slots.values()].flatMap((language) => language?.words ?? []));
  for (const [name, filling] of slots) {
    if (used.has(name) || !filling) continue;
    inputs.warnings.push(unusedSlot(name, file, nearest(name, used)));
  }
}

export function unusedSlot(name: string, file: string, meant?: string): Problem {
  const remedy = meant ? `Did you mean ${quote(meant)}?` : 'Put it in with "grammar.add"';
  return { file, cause: `it does not use the slot ${quote(name)}`, remedy };
}

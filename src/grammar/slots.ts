import type { Inputs } from '../io/inputs.js';
import { BEGIN, END, FIRST_SLOT, KALDI_SYMBOLS } from '../io/junction-labels.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import type { WordUsage } from '../lexicon/index.js';
import { fromLog10 } from '../lm/index.js';
import { separateSlots } from '../recipe/parts.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import { nearest, quote } from '../support/text.js';
import type { ClassGrammar } from './grammar-fst.js';
import { type Language, phraseGraph } from './word-graph.js';

export type Slot = NonNullable<Recipe['grammar']['slots']>[string];

/** The main grammar of a separate slot's own part: just the slot, between the junctions that enter and leave the part. */
export function slotAlone(slot: string): Language {
  // The name may hold a space, so it goes in afterwards.
  const graph = phraseGraph(new Map([['begin slot end', 1]]));
  return { ...graph, words: [KALDI_SYMBOLS[BEGIN], slot, KALDI_SYMBOLS[END]] };
}

/**
 * Adds a recipe's slots to `slots`. A part of a graph reads only those that it uses, and is cut at the separate ones.
 * Returns the junction symbol of each word at which it is cut.
 */
export async function fillSlotsInPlace(
  main: Language,
  section: Recipe['grammar'],
  slots: ClassGrammar['slots'],
  read: (name: string, slot: Slot) => Promise<Language>,
): Promise<ClassGrammar['junctions']> {
  const { part, slots: declared = {} } = section;
  const fill = async (name: string): Promise<void> =>
    void slots.set(name, declared[name].enabled === false ? undefined : await read(name, declared[name]));
  if (!part) {
    for (const name of Object.keys(declared)) await fill(name);
    return undefined;
  }
  const separate = separateSlots(section);
  const junctions = new Map(
    part.slot === undefined ? [] : [BEGIN, END].map((symbol) => [KALDI_SYMBOLS[symbol], symbol]),
  );
  const slotsIn = (language?: Language): string[] =>
    language?.words.filter((word) => Object.hasOwn(declared, word)) ?? [];
  const used = new Set([main, ...slots.values()].flatMap(slotsIn));
  for (const name of used) {
    if (separate.includes(name) && name !== part.slot)
      junctions.set(name, FIRST_SLOT + separate.indexOf(name));
    else await fill(name);
    for (const inner of slotsIn(slots.get(name))) used.add(inner);
  }
  // Everything except G treats a junction as an empty slot.
  for (const name of junctions.keys()) slots.set(name, undefined);
  return junctions;
}

/** The words that a grammar and its slots can say, and how often each is said beside the others. */
export function wordsOf({ main, slots, rejects }: Omit<ClassGrammar, 'words'>): WordUsage {
  if (slots.size === 0 && !rejects) return { words: main.words, frequencies: frequenciesOf(main) };
  const frequencies = new Map<string, number>();
  /** Adds a language's own words, and then those of its slots. `within` are the slots that it is being used in. */
  const gather = (language: Language, scale: number, within: string[]): void => {
    const own = frequenciesOf(language);
    for (const [id, word] of language.words.entries())
      if (!slots.has(word)) frequencies.set(word, (frequencies.get(word) ?? 0) + scale * own[id]);
    for (const [id, word] of language.words.entries()) {
      if (within.includes(word))
        throw new InputError({ cause: `the slot ${quote(word)} is used inside itself` });
      const filling = slots.get(word);
      if (filling) gather(filling, scale * own[id], [...within, word]);
    }
  };
  gather(main, 1, []);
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

export function warnOfUnusedSlots(
  main: Language,
  slots: ClassGrammar['slots'],
  file: string,
  inputs: Inputs,
): void {
  if (slots.size === 0) return;
  const used = new Set([main, ...slots.values()].flatMap((language) => language?.words ?? []));
  for (const [name, filling] of slots) {
    if (filling && !used.has(name)) inputs.warnings.push(unusedSlot(name, file, nearest(name, used)));
  }
}

export function unusedSlot(name: string, file: string, meant?: string): Problem {
  const remedy = meant ? `Did you mean ${quote(meant)}?` : 'Put it in with "grammar.add"';
  return { file, cause: `it does not use the slot ${quote(name)}`, remedy };
}

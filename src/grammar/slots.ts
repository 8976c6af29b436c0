import { separateSlots } from '../recipe/parts.js';
import type { Recipe } from '../recipe/schema.js';
import type { ClassGrammar, Language } from './grammar-fst.js';
import { BEGIN, END, FIRST_SLOT, KALDI_SYMBOLS } from './junction-labels.js';
import { phraseGraph } from './word-graph.js';

type Slot = NonNullable<Recipe['grammar']['slots']>[string];

/** The main grammar of a separate slot's own part: the slot between the ways in and out. */
export function slotAlone(slot: string): Language {
  // The name may hold a space, so it goes in afterwards.
  const graph = phraseGraph(new Map([['begin slot end', 1]]));
  return { ...graph, words: [KALDI_SYMBOLS[BEGIN], slot, KALDI_SYMBOLS[END]] };
}

/**
 * Adds a recipe's slots to `slots`. A part of a graph reads only those that it uses, and is cut at the separate ones.
 * Returns the junction symbol of each word at which it is cut.
 */
export async function fillSlots(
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
  // To all but G, a junction is a slot with no words.
  for (const name of junctions.keys()) slots.set(name, undefined);
  return junctions;
}

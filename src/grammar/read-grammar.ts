// From a recipe's grammar section to a grammar over words: an n-gram model or an acceptor, with its slots filled.
// `classGrammarFst` turns that into G once the words have labels.
import type { InputFile } from '../io/input-file.js';
import { MAX_WORD_LABEL, readSymbols } from '../io/symbols.js';
import type { IsSayable } from '../lexicon/index.js';
import { type Mixing, type Pruning, pruneNgrams, upToOrder } from '../lm/index.js';
import type { GrammarFile, Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import { splitWords } from '../support/text.js';
import type { Normalization, Text } from '../text/index.js';
import { applyAdditions } from './additions.js';
import type { GrammarOptions } from './formats/all.js';
import type { PhraseList } from './formats/phrase-list.js';
import { beginGrammarFile } from './grammar-file.js';
import type { ClassGrammar } from './grammar-fst.js';
import { fitToDictionary, graphOfList } from './lists.js';
import { estimateGrammar } from './mixture.js';
import { ngramsOfGraph } from './ngrams.js';
import type { GrammarContext, Origins } from './origins.js';
import { withRejectedWord } from './rejection.js';
import { expandRules, gatherJsgf, gatherSrgs } from './rules.js';
import { fillSlotsInPlace, type Slot, slotAlone, warnOfUnusedSlots, wordsOf } from './slots.js';
import { type Language, saysNoWord } from './word-graph.js';

export interface GrammarSource extends ClassGrammar {
  /** How often each of `words` is said, beside the others. Within rules and lists, all words count alike. */
  frequencies: Float64Array;
  /** How many of `words` the grammar's own file has. The rest come from additions and slots. */
  numOwnWords: number;
  /** The words of the texts that it was estimated from, or that were mixed into it. */
  textWords: string[];
  mixing?: Mixing;
  pruning?: Pruning;
  /** The lists among the grammar and its slots, in the words that their graphs have. */
  lists: PhraseList[];
}

/** What a grammar's file holds, once any rules have been expanded. */
type Content = Language | PhraseList | Text;

/**
 * Starts reading a recipe's grammar. The function returned waits for that, then estimates and mixes it, prunes it, adds
 * to it and fills its slots.
 */
export function beginGrammar(
  section: Recipe['grammar'],
  context: GrammarContext,
  target?: string,
): (isSayable: IsSayable, normalization: Normalization) => Promise<GrammarSource> {
  const { mix = [], part } = section;
  const pending =
    part?.slot === undefined
      ? beginLanguage(section, 'grammar', context, mix.length > 0 ? 'text' : 'phrases')
      : async () => slotAlone(part.slot as string);
  return async (isSayable, normalization) => {
    const lists: PhraseList[] = [];
    const isKnown: IsSayable = (word) =>
      Object.hasOwn(section.slots ?? {}, word) || saysNoWord(word) || isSayable(word);
    const languageOf = (grammar: Language | PhraseList): Language => {
      if (!('phrases' in grammar)) return grammar;
      if (grammar.note) context.inputs.notes.push(grammar.note);
      const list = fitToDictionary(grammar, isKnown, context.inputs.warnings, section.language);
      lists.push(list);
      return graphOfList(list);
    };
    const contents = [await pending()];
    for (const [index, other] of mix.entries())
      contents.push(
        await beginLanguage({ ...other, sides: 'output' }, `grammar/mix/${index + 1}`, context, 'text')(),
      );
    const [content] = contents;
    const {
      trie: own,
      mixing,
      textWords,
    } = 'tokens' in content || mix.length > 0
      ? await estimateGrammar(contents, section, normalization, isKnown, context)
      : { trie: languageOf(content), mixing: undefined, textWords: [] };
    const rejects = Boolean(section.reject ?? ('phrases' in content && content.rejects));
    const slots: ClassGrammar['slots'] = new Map();
    const { main: edited, pruning } = edit(own, section, slots, context.origins);
    const main = rejects ? withRejectedWord(edited, target) : edited;
    const phrases = [...slots.keys()];
    const readSlot = async (name: string, { phrases: entries, path, ...options }: Slot) => {
      const content = entries
        ? { phrases: [...new Set(entries)].map((phrase) => ({ words: splitWords(phrase), weight: 1 })) }
        : await beginLanguage({ ...options, path: path as string }, `grammar/slots/${name}`, context)();
      return languageOf(content as Language | PhraseList);
    };
    const junctions = await fillSlotsInPlace(main, section, slots, readSlot);
    const numOwnWords = own.words.filter((word) => !slots.has(word)).length;
    if (!part) warnOfUnusedSlots(main, slots, section.path, context.inputs);
    return {
      main,
      slots,
      rejects,
      isExact: section.backOff === 'exact',
      phrases,
      junctions,
      ...wordsOf({ main, slots, rejects }),
      numOwnWords,
      textWords,
      mixing,
      pruning,
      lists,
    };
  };
}

/** Starts reading one grammar file. The function returned waits for it. */
export function beginLanguage(
  file: GrammarFile,
  role: string,
  context: GrammarContext,
  plainFormat?: GrammarOptions['plainFormat'],
): () => Promise<Content> {
  const { inputs } = context;
  const { path, encoding, format, symbols, sides } = file;
  const request = { role, path, encoding, format, plainFormat, sides };
  const readTable = (words: InputFile) => readSymbols(words, MAX_WORD_LABEL);
  const readWithTable = async (tablePath: string) => {
    const table = await inputs.read(`${role}/symbols`, tablePath, readTable, encoding);
    return beginGrammarFile({ ...request, symbols: table }, context)();
  };
  const read = symbols === undefined ? beginGrammarFile(request, context) : () => readWithTable(symbols);
  return async () => {
    const grammar = await read();
    if (!('rules' in grammar)) return grammar;
    const rules = await ('references' in grammar
      ? gatherSrgs(grammar, file, role, inputs)
      : gatherJsgf(grammar, file, role, inputs));
    const expanded = expandRules(rules.root, rules.grammars, rules.only);
    context.origins?.rules.set(expanded, rules);
    return expanded;
  };
}

/** Pruning comes first, so that it cannot undo what is added. */
function edit(
  own: Language,
  { path, prune, add, backOff }: Recipe['grammar'],
  slots: ClassGrammar['slots'],
  origins: Origins | undefined,
): { main: Language; pruning?: Pruning } {
  if (!prune && !add?.length && backOff !== 'exact') return { main: own };
  const original = 'fst' in own ? ngramsOfGraph(own) : own;
  if (!original) {
    const cause = `"grammar.${prune ? 'prune' : add?.length ? 'add' : 'backOff'}" works on an n-gram model, and this is not one`;
    throw new InputError({ file: path, cause, remedy: 'Edit the file itself, or give it a slot' });
  }
  const [pruned, pruning] = prune ? pruneNgrams(original, prune) : [original];
  const shortened = upToOrder(pruned, prune?.order ?? Infinity);
  const main = add?.length ? applyAdditions(shortened, add, slots) : shortened;
  if (origins) origins.edits = { original, pruned, shortened, added: main };
  return { main, pruning };
}

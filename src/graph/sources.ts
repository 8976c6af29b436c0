import {
  beginModel,
  type ModelSource,
  type PendingModel,
  RecoveredModel,
  splitPosition,
} from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import {
  beginGrammar,
  downloadOf,
  type GrammarContext,
  type GrammarSource,
  noDictionary,
  pinnedWords,
  withOwnGrammars,
} from '../grammar/index.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import { extendWords } from '../io/word-table.js';
import {
  addGuessesInPlace,
  checkForeignEntries,
  cutIntoTokensInPlace,
  type Lexicon,
  type LexiconSource,
  loadLexicon,
  lookUpWordsInPlace,
  matchWords,
  onlyOf,
  pronounceRejectionInPlace,
  sayableWith,
  type Vocabulary,
  withRules,
} from '../lexicon/index.js';
import type { Recipe } from '../recipe/schema.js';
import type { Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import { type Coverage, checkCoverage } from './coverage.js';

/** A recipe's files as plain data, checked against each other. */
export interface Sources extends ModelSource, TextSources {}

/** Everything that a recipe's files hold except the acoustic model. */
interface TextSources
  extends Omit<Vocabulary, 'sayable'>,
    Pick<LexiconSource, 'silencePhones' | 'wordBoundaries'> {
  grammar: GrammarSource;
  /** Holds only the words that the grammar can say. */
  lexicon: Lexicon;
  coverage: Coverage;
  /** The pronunciations that were guessed, as the lines of a dictionary. */
  guesses: string[];
}

export async function loadSources(recipe: Recipe, context: GrammarContext): Promise<Sources> {
  const [texts, model] = await beginSources(recipe, context);
  return { ...texts, ...(await model.finish()) };
}

/** G and P̃ need only the model's phones, so they can be made while a worker reads the rest of it. */
export async function beginSources(
  recipe: Recipe,
  context: GrammarContext,
): Promise<[TextSources, PendingModel]> {
  const { inputs } = context;
  // A Vosk model decides how its own grammar is read. Any other grammar is read at the same time as the model.
  const download = downloadOf(recipe, inputs);
  const begin = (pairWords?: string) =>
    beginGrammar(withOwnGrammars(recipe.grammar, download, pairWords), context, recipe.output.target);
  const early = recipe.model.format === 'vosk' ? undefined : begin();
  const shipped = await beginModel(recipe.model, context);
  const finishGrammar = early ?? begin(shipped.ownWordsPath);
  const [lexicon, model] = await loadLexicon(recipe, shipped, inputs);
  if (recipe.model.format === 'vosk' && lexicon.path === undefined) throw noDictionary(recipe.model.path);
  const grammar = await finishGrammar(sayableWith(lexicon, model.phones, recipe), recipe.lexicon);
  inputs.warnings.push(...checkForeignEntries(lexicon.foreign, grammar.words, model.phones, recipe.lexicon));
  const loop = grammar.rejects
    ? pronounceRejectionInPlace(!('fst' in grammar.main), lexicon, model.phones, recipe)
    : undefined;
  lookUpWordsInPlace(grammar.words, lexicon, model.phones, recipe, inputs);
  const guessable = recipe.lexicon.guess === 'texts' ? inTexts(grammar) : grammar.words;
  const guesses = await addGuessesInPlace(guessable, lexicon, model.phones, recipe, context, grammar);
  const late = lateWords(grammar, lexicon);
  await cutIntoTokensInPlace(grammar.words, lexicon, model.phones, recipe, inputs);
  const dictionary =
    recipe.grammar.part?.slot === undefined
      ? lexicon.dictionary
      : onlyOf(grammar.words, lexicon.dictionary, recipe.lexicon);
  const { sayable, ...vocabulary } = await matchWords(
    await withRules(dictionary, lexicon.silencePhones, model.phones, recipe, inputs),
    grammar.words,
    late,
    { ...recipe.lexicon, pinned: pinnedWords(recipe, download, context), inherited: context.wordsBefore },
    inputs,
  );
  const coverage = checkCoverage(grammar, vocabulary.labelOf, recipe, lexicon);
  inputs.warnings.push(...coverage.warnings);
  const { silence, silencePhones, wordBoundaries } = lexicon;
  const words = withWrittenWords(vocabulary.words, grammar);
  const inUse = {
    pronunciations: sayable,
    silence,
    isSilenceByWord: recipe.grammar.part && lexicon.dictionary.entries.silence.size > 0,
    loop: loop && { ...loop, word: vocabulary.words.label(REJECTED_WORD) as number },
  };
  return [
    { ...vocabulary, words, grammar, lexicon: inUse, silencePhones, wordBoundaries, coverage, guesses },
    model,
  ];
}

function inTexts({ words, textWords }: GrammarSource): string[] {
  const wanted = new Set(textWords);
  return words.filter((word) => wanted.has(word));
}

/** The output words of a two-sided grammar need numbers, but no pronunciations. */
function withWrittenWords(words: SymbolTable, { main }: GrammarSource): SymbolTable {
  return 'fst' in main && main.written ? extendWords(words, main.written) : words;
}

/**
 * The words that only the recipe's additions bring. They are numbered last, so the original words keep their numbers.
 */
function lateWords(grammar: GrammarSource, { dictionary, numOwnWords }: LexiconSource): Set<string> {
  const { words } = dictionary.words;
  const late = new Set(grammar.words.slice(grammar.numOwnWords));
  if (late.size > 0) for (const word of words.slice(0, numOwnWords)) late.delete(word);
  for (const word of words.slice(numOwnWords)) late.add(word);
  return late;
}

/**
 * Warns of the words that need a triphone which a model recovered without its decision tree has never seen, so that it
 * borrows the nearest one's HMM. Each word is tried between two silences.
 */
export function borrowingWarnings(
  { model, words, lexicon }: Pick<Sources, 'model' | 'words' | 'lexicon'>,
  file: string,
): Problem[] {
  const { pronunciations, silence } = lexicon;
  if (!(model instanceof RecoveredModel)) return [];
  const nameOf = (phone: number): string => splitPosition(model.phones, model.phones.describe(phone))[0];
  const borrowers = new Map<string, string>();
  for (let entry = 0; entry < pronunciations.size; entry++) {
    const phones = [silence?.phone ?? 0, ...pronunciations.phonesOf(entry), silence?.phone ?? 0];
    const at = phones.slice(1, -1).findIndex((phone, i) => !model.hasSeen(phones[i], phone, phones[i + 2]));
    const word = words.describe(pronunciations.word(entry));
    if (at >= 0) borrowers.set(word, `${quote(word)} (${nameOf(phones[at])} ${nameOf(phones[at + 1])})`);
  }
  if (borrowers.size === 0) return [];
  const cause = `${plural(borrowers.size, 'word has', 'words have')} phones side by side that no word of the model has, and the nearest ones stand in: ${someOf([...borrowers.values()])}`;
  return [{ file, cause }];
}

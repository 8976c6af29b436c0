import { beginModel, type ModelSource, type PendingModel } from '../acoustic/read-model.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { GrammarContext, Origins } from '../grammar/origins.js';
import { beginGrammar, type GrammarSource } from '../grammar/read-grammar.js';
import { downloadOf, noDictionary, pinnedWords, withOwnGrammars } from '../grammar/vosk.js';
import type { Inputs } from '../io/inputs.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import { extendWords } from '../io/word-table.js';
import { checkForeignEntries } from '../lexicon/foreign-phones.js';
import { addGuesses, lookUpWords } from '../lexicon/guesses.js';
import type { Lexicon } from '../lexicon/lexicon-fst.js';
import { matchWords, onlyOf, type Vocabulary } from '../lexicon/match-words.js';
import { type LexiconSource, loadLexicon } from '../lexicon/read-lexicon.js';
import { pronounceRejection } from '../lexicon/rejection.js';
import { withRules } from '../lexicon/rules.js';
import { sayableWith } from '../lexicon/sayable.js';
import { cutIntoTokens } from '../lexicon/spelling.js';
import { WorkerPool } from '../pipeline/threads/pool.js';
import type { Recipe } from '../recipe/schema.js';
import { type Coverage, checkCoverage } from './coverage.js';

/** A recipe's files as plain data, checked against each other. */
export interface Sources extends ModelSource, TextSources {}

/** All but the acoustic model. */
export interface TextSources
  extends Omit<Vocabulary, 'sayable'>,
    Pick<LexiconSource, 'silencePhones' | 'wordBoundaries'> {
  grammar: GrammarSource;
  /** Of the words that the grammar can say. */
  lexicon: Lexicon;
  coverage: Coverage;
  /** The pronunciations that were guessed, as the lines of a dictionary. */
  guesses: string[];
}

/** Reads all of a recipe's files, and fills in `origins` if it is given. */
export async function loadSources(
  recipe: Recipe,
  inputs: Inputs,
  origins?: Origins,
  isPair = false,
): Promise<Sources> {
  const [texts, model] = await beginSources(recipe, { inputs, pool: new WorkerPool(), origins, isPair });
  return { ...texts, ...(await model.finish()) };
}

/** G and P̃ need only the model's phones, so they can be made while a worker reads the rest of it. */
export async function beginSources(
  recipe: Recipe,
  context: GrammarContext,
): Promise<[TextSources, PendingModel]> {
  const { inputs } = context;
  // A Vosk model has a say in how its own grammar is read. Any other grammar is read meanwhile.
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
  const loop = grammar.rejects ? pronounceRejection(grammar.main, lexicon, model.phones, recipe) : undefined;
  lookUpWords(grammar.words, lexicon, model.phones, recipe, inputs);
  const guessable = recipe.lexicon.guess === 'texts' ? inTexts(grammar) : grammar.words;
  const guesses = await addGuesses(guessable, lexicon, model.phones, recipe, context, grammar);
  const late = lateWords(grammar, lexicon);
  await cutIntoTokens(grammar.words, lexicon, model.phones, recipe, inputs);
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
  return [
    {
      ...vocabulary,
      words: withWrittenWords(vocabulary.words, grammar),
      grammar,
      lexicon: {
        pronunciations: sayable,
        silence,
        isSilenceByWord: recipe.grammar.part && lexicon.dictionary.entries.silence.size > 0,
        loop: loop && { ...loop, word: vocabulary.words.label(REJECTED_WORD) as number },
      },
      silencePhones,
      wordBoundaries,
      coverage,
      guesses,
    },
    model,
  ];
}

function inTexts({ words, textWords }: GrammarSource): string[] {
  const wanted = new Set(textWords);
  return words.filter((word) => wanted.has(word));
}

/** What a two-sided grammar writes needs a number, but no pronunciation. */
function withWrittenWords(words: SymbolTable, { main }: GrammarSource): SymbolTable {
  return 'fst' in main && main.written ? extendWords(words, main.written) : words;
}

/** The words that only additions bring. They are numbered last, so that the others keep their numbers. */
function lateWords(grammar: GrammarSource, { dictionary, numOwnWords }: LexiconSource): Set<string> {
  const { words } = dictionary.words;
  const late = new Set(grammar.words.slice(grammar.numOwnWords));
  if (late.size > 0) for (const word of words.slice(0, numOwnWords)) late.delete(word);
  for (const word of words.slice(numOwnWords)) late.add(word);
  return late;
}

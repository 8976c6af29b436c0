import { classGrammarFst } from '../components/class-grammar.js';
import { type LexiconFst, lexiconFst } from '../components/lexicon.js';
import { Markers } from '../components/markers.js';
import { CtcModel } from '../components/models/ctc.js';

import type { SymbolTable } from '../fst/symbol-table.js';
import { writeWordTables } from './output/word-tables.js';
import type { Plan, Settings, Workshop } from './plan.js';
import type { Recipe } from './recipe.js';
import { beginSources } from './sources/sources.js';
import { targetOf } from './targets.js';

/** Reads a recipe's files, makes G and P̃ of them, and writes the tables that need nothing more. */
export async function planRecipe(
  recipe: Recipe,
  { inputs, stages, writer, helpers }: Workshop,
): Promise<Plan> {
  const [texts, pending] = await stages.task('read', () => beginSources(recipe, inputs, helpers));
  const looksAhead = targetOf(recipe) === 'vosk-lookahead';
  const { words, coverage } = texts;
  const { silence } = texts.lexicon;
  const markers = new Markers(words);
  const grammar = stages.machine('G', () => classGrammarFst(texts.grammar, texts.labelOf, markers));
  let lexicon!: LexiconFst;
  stages.machine('P', () => {
    // Vosk's run-time grammars may use any word of the dictionary.
    const pronunciations = looksAhead ? texts.all : texts.lexicon.pronunciations;
    lexicon = lexiconFst({ pronunciations, silence }, markers.labels, pending.phones);
    return lexicon.fst;
  });
  const sources = { ...texts, ...(await stages.task('model', pending.finish)) };
  const { model } = sources;
  const settings = settingsOf(recipe, sources.isChain);

  if (settings.target === 'sherpa' && model instanceof CtcModel && model.blank !== 1) {
    const cause = `the blank's id is ${model.blank - 1}, and sherpa-onnx's offline decoder takes it to be 0`;
    inputs.warnings.push({ file: recipe.model.path, cause, remedy: 'Decode with its streaming recognizer' });
  }
  const writeTables = (numbered: SymbolTable): void =>
    writeWordTables(sources, numbered, lexicon, settings.target, writer);
  if (!looksAhead) await stages.task('tables', async () => writeTables(words));
  return {
    grammar,
    lexicon,
    model,
    words: markers.words,
    settings,
    pruning: texts.grammar.pruning,
    writeWordTables: looksAhead ? writeTables : undefined,
    silence: silence && model.phones.describe(silence.phone),
    wordCounts: {
      sayable: coverage.numSayable,
      missing: coverage.missing.length,
      lostMass: coverage.lostMass,
    },
  };
}

export function settingsOf(recipe: Recipe, isChain: boolean): Settings {
  const { output } = recipe;
  const target = targetOf(recipe);
  return {
    ...output,
    target,
    selfLoopScale: output.selfLoopScale ?? (isChain ? 1 : 0.1),
    fstType: output.fstType ?? (target === 'wenet' ? 'vector' : 'const'),
    // With no grammar in it, the log semiring would only count words.
    push: target === 'vosk-lookahead' ? 'tropical' : output.push,
  };
}

import { classGrammarFst } from '../components/class-grammar.js';
import { type LexiconFst, lexiconFst } from '../components/lexicon.js';
import { GrammarSymbols } from '../components/grammar-symbols.js';
import { CtcModel } from '../components/models/ctc.js';

import type { SymbolTable } from '../fst/symbol-table.js';
import { writeWordTables } from '../targets/common/word-tables.js';
import type { Plan, Settings, BuildContext } from './plan.js';
import type { Recipe } from '../recipe/schema.js';
import { beginSources } from '../sources/sources.js';
import { ctcWarnings, TARGETS, targetOf } from '../targets/registry.js';

/** Reads a recipe's files, makes G and P̃ of them, and writes the tables that need nothing more. */
export async function planRecipe(
  recipe: Recipe,
  { inputs, stages, writer, pool }: BuildContext,
): Promise<Plan> {
  const [texts, pending] = await stages.task('read', () => beginSources(recipe, inputs, pool));
  const { composesGrammar } = TARGETS[targetOf(recipe)];
  const { words, coverage } = texts;
  const { silence } = texts.lexicon;
  const markers = new GrammarSymbols(words);
  const grammar = stages.fst('G', () => classGrammarFst(texts.grammar, texts.labelOf, markers));
  let lexicon!: LexiconFst;
  stages.fst('P', () => {
    // Vosk's run-time grammars may use any word of the dictionary.
    const pronunciations = composesGrammar ? texts.all : texts.lexicon.pronunciations;
    lexicon = lexiconFst({ pronunciations, silence }, markers.labels, pending.phones);
    return lexicon.fst;
  });
  const sources = { ...texts, ...(await stages.task('model', pending.finish)) };
  const { model } = sources;
  const settings = settingsOf(recipe, sources.isChain);

  if (model instanceof CtcModel) inputs.warnings.push(...ctcWarnings(model, recipe));
  const writeTables = (numbered: SymbolTable): void =>
    writeWordTables(sources, numbered, lexicon, settings.target, writer);
  if (!composesGrammar) await stages.task('tables', async () => writeTables(words));
  return {
    grammar,
    lexicon,
    model,
    words: markers.words,
    settings,
    pruning: texts.grammar.pruning,
    writeWordTables: composesGrammar ? writeTables : undefined,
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
    fstType: output.fstType ?? TARGETS[target].fstType ?? 'const',
    // With no grammar in it, the log semiring would only count words.
    push: TARGETS[target].composesGrammar ? 'tropical' : output.push,
  };
}

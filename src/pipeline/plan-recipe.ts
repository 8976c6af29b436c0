import { grammarFst } from '../components/grammar.js';
import { type LexiconFst, lexiconFst } from '../components/lexicon.js';
import { BACK_OFF_SYMBOL } from '../formats/reserved-words.js';
import { encodeSymbols } from '../formats/symbols.js';
import { MISSING_WORDS_FILE, PRONUNCIATIONS_FILE, WORDS_FILE } from './file-names.js';
import { writeKaldiTables } from './output/kaldi-tables.js';
import { encodePronunciations } from './output/pronunciation-tables.js';
import type { Plan, Settings, Workshop } from './plan.js';
import type { Recipe } from './recipe.js';
import { beginSources } from './sources/sources.js';

/** Reads a recipe's files, makes G and P̃ of them, and writes the tables that need nothing more. */
export async function planRecipe(
  recipe: Recipe,
  { inputs, stages, writer, helpers }: Workshop,
): Promise<Plan> {
  const [texts, pending] = await stages.task('read', () => beginSources(recipe, inputs, helpers));
  const { words, coverage } = texts;
  const { silence } = texts.lexicon;
  const backOff = words.label(BACK_OFF_SYMBOL) as number;
  const grammar = stages.machine('G', () => grammarFst(texts.ngrams, texts.labelOf, backOff));
  let lexicon!: LexiconFst;
  stages.machine('P', () => {
    lexicon = lexiconFst(texts.lexicon, backOff, pending.phones);
    return lexicon.fst;
  });
  const sources = { ...texts, ...(await stages.task('model', pending.finish)) };
  const { model } = sources;
  const settings = settingsOf(recipe, sources.isChain);

  await stages.task('tables', async () => {
    await writer.table(WORDS_FILE, encodeSymbols(words));
    const missing = coverage.missing.map(({ word, share }) => `${word} ${share.toPrecision(3)}`);
    if (missing.length > 0) await writer.table(MISSING_WORDS_FILE, missing);
    if (settings.target === 'kaldi') return writeKaldiTables(sources, lexicon, writer);
    const layout = { words, phones: model.phones, wordColumns: 1 };
    return writer.table(PRONUNCIATIONS_FILE, encodePronunciations([sources.lexicon.pronunciations], layout));
  });
  return {
    grammar,
    lexicon,
    model,
    words,
    settings,
    silence: silence && model.phones.describe(silence.phone),
    wordCounts: {
      sayable: coverage.numSayable,
      missing: coverage.missing.length,
      lostMass: coverage.lostMass,
    },
  };
}

export function settingsOf({ model, output }: Recipe, isChain: boolean): Settings {
  return {
    ...output,
    target: output.target ?? (model.format === 'kaldi' ? 'kaldi' : 'pdf'),
    selfLoopScale: output.selfLoopScale ?? (isChain ? 1 : 0.1),
    fstType: output.fstType ?? 'const',
  };
}

import { grammarFst } from '../components/grammar.js';
import { type LexiconFst, lexiconFst } from '../components/lexicon.js';
import { symbolLines } from '../formats/symbols.js';
import { MISSING_WORDS_FILE, PRONUNCIATIONS_FILE, WORDS_FILE } from './file-names.js';
import type { FolderWriter } from './output/folder-writer.js';
import { writeKaldiTables } from './output/kaldi-tables.js';
import type { Plan, Settings, Workshop } from './plan.js';
import type { Recipe } from './recipe.js';
import { loadSources, type Sources } from './sources/sources.js';

/** Reads a recipe's files, makes G and P̃ of them, and writes the tables that need nothing more. */
export async function planRecipe(
  recipe: Recipe,
  { inputs, stages, writer, threads }: Workshop,
): Promise<Plan> {
  const sources = await stages.task('read', () => loadSources(recipe, inputs, threads));
  const { model, words, sayable, coverage } = sources;
  const { silence } = sources.lexicon;
  const grammar = stages.machine('G', () => grammarFst(sources.ngrams, words, (word) => sayable.has(word)));
  const pronunciations = sources.lexicon.pronunciations.filter(({ word }) => sayable.has(word));
  let lexicon!: LexiconFst;
  stages.machine('P', () => {
    lexicon = lexiconFst({ pronunciations, silence }, words, model.phones);
    return lexicon.fst;
  });
  const settings = settingsOf(recipe, sources.isChain);

  await stages.task('tables', async () => {
    await writeTables(sources, writer);
    if (settings.target === 'kaldi') await writeKaldiTables(sources, lexicon, writer);
  });
  return {
    grammar,
    lexicon,
    model,
    words,
    settings,
    silence: silence && model.phones.describe(silence.phone),
    wordCounts: { sayable: sayable.size, missing: coverage.missing.length, lostMass: coverage.lostMass },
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

async function writeTables(
  { words, lexicon, sayable, model, coverage }: Sources,
  writer: FolderWriter,
): Promise<void> {
  await writer.table(WORDS_FILE, symbolLines(words));
  const names = Array.from({ length: model.phones.nextLabel }, (_, label) => model.phones.describe(label));
  const said = lexicon.pronunciations.filter(({ word }) => sayable.has(word));
  await writer.table(
    PRONUNCIATIONS_FILE,
    said.map(({ word, phones }) => `${word} ${phones.map((label) => names[label]).join(' ')}`),
  );
  if (coverage.missing.length === 0) return;
  await writer.table(
    MISSING_WORDS_FILE,
    coverage.missing.map(({ word, share }) => `${word} ${share.toPrecision(3)}`),
  );
}

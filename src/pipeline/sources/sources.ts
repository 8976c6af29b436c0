import type { Inputs } from '../../formats/input/inputs.js';
import type { NgramTrie } from '../../formats/ngram/trie.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { InputError } from '../../support/errors.js';
import { plural, quote, someOf } from '../../support/text.js';
import type { Recipe } from '../recipe.js';
import { type Coverage, checkCoverage, grammarWords, respell } from './coverage.js';
import { loadGrammarBeside } from './grammar.js';
import { type LexiconSource, loadLexicon } from './lexicon.js';
import { loadModel, type ModelSource } from './model.js';
import { extendWords, numberWords, readWordTable } from './words.js';

/** A recipe's files as plain data, checked against each other. */
export interface Sources extends ModelSource {
  ngrams: NgramTrie;
  lexicon: LexiconSource;
  words: SymbolTable;
  /** The words that are both in the grammar and in the dictionary. */
  sayable: Set<string>;
  coverage: Coverage;
}

export async function loadSources(recipe: Recipe, inputs: Inputs, threads: number): Promise<Sources> {
  if (recipe.output.target === 'kaldi' && recipe.model.format !== 'kaldi') {
    const cause = `"output.target" is "kaldi", but only a Kaldi model has transition-ids`;
    throw new InputError({ cause, remedy: 'Use the target "pdf"' });
  }
  const [ngrams, { modelSource, lexicon }] = await loadGrammarBeside(
    recipe.grammar,
    inputs,
    threads,
    async () => {
      const modelSource = await loadModel(recipe.model, inputs);
      return { modelSource, lexicon: await loadLexicon(recipe.lexicon, modelSource, inputs) };
    },
  );

  const wanted = grammarWords(ngrams);
  lexicon.pronunciations = respell(lexicon.pronunciations, wanted, recipe.lexicon);
  const known = new Set(lexicon.pronunciations.map(({ word }) => word));
  const coverage = checkCoverage(wanted, known, recipe, lexicon.path);
  if (coverage.warning) inputs.warnings.push(coverage.warning);
  const sayable = new Set(wanted.map(({ word }) => word).filter((word) => known.has(word)));
  const { words: pinned } = recipe.output;
  const words = pinned === undefined ? numberWords(known) : await pinWords(pinned, sayable, inputs);
  return { ...modelSource, ngrams, lexicon, words, sayable, coverage };
}

async function pinWords(path: string, sayable: Set<string>, inputs: Inputs): Promise<SymbolTable> {
  const pinned = await inputs.read('words', path, readWordTable);
  const added = [...sayable].filter((word) => pinned.label(word) === undefined);
  if (added.length > 0) {
    const cause = `it lacks ${plural(added.length, 'word')} of the graph, numbered after its last: ${someOf(added.map(quote))}`;
    inputs.warnings.push({
      file: path,
      cause,
      remedy: 'A rescoring model made with this table will not know them',
    });
  }
  return extendWords(pinned, added);
}

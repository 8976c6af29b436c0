import { ctcRecipe, isTokenFile } from './ctc.js';
import { demoRecipe, isEmpty } from './demo.js';
import { findDictionaries } from './dictionaries.js';
import type { Draft } from './draft.js';
import { chooseGrammar } from './grammars.js';
import { lackingError } from './lacking.js';
import { type CompiledSources, compiledSources } from './lang.js';
import { findModels } from './models.js';
import { choosePair, latestFirst } from './pairing.js';
import { sampleFiles } from './samples.js';
import { Survey } from './survey.js';
import { voskRecipe } from './vosk.js';
import { voskUpdateRecipe } from './vosk-update.js';

/** A recipe for the grammar, dictionary and model in `folder`, or the demo's if it is empty. Writes nothing. */
export async function firstRecipe(folder: string): Promise<(Draft & { out: string }) | CompiledSources> {
  const survey = new Survey(folder);
  // A graph that came with the model is not to be replaced unasked.
  const out = survey.place('graph') && !survey.place('graph/report.json') ? 'new-graph' : 'graph';
  const result = isEmpty(survey) ? demoRecipe(new URL('../../', import.meta.url)) : await search(survey, out);
  return 'recipe' in result ? { ...result, out: result.out ?? out } : result;
}

async function search(survey: Survey, out: string): Promise<Draft | CompiledSources> {
  const samples = await sampleFiles(survey);
  const models = await findModels(survey);
  const vosk = (await voskUpdateRecipe(survey, samples, models)) ?? voskRecipe(survey, samples, models);
  if (vosk) return vosk;

  const [latest] = latestFirst(models);
  const phoneSets = models.map(({ phones }) => phones);
  const dictionaries = findDictionaries(survey, samples, phoneSets);
  const isFree = (path: string): boolean =>
    !isTokenFile(path) && !dictionaries.some(({ file }) => file === path);
  const grammar = chooseGrammar(survey, samples, isFree);
  if (grammar && latest && dictionaries.length > 0) {
    const { notes, ...sections } = await choosePair(survey, models, dictionaries);
    return { recipe: { grammar: { path: grammar.path }, ...sections }, notes: [...grammar.notes, ...notes] };
  }
  const ctc = grammar && !latest && (await ctcRecipe(survey.root, survey.files, grammar.path));
  if (ctc) {
    const { notes, ...sections } = ctc as Omit<Draft['recipe'], 'grammar'> & Pick<Draft, 'notes'>;
    return { recipe: { grammar: { path: grammar.path }, ...sections }, notes: [...grammar.notes, ...notes] };
  }
  const compiled = latest && compiledSources(survey, latest, out);
  if (compiled) return { ...compiled, lacking: grammar ? 'dictionary' : 'grammar' };
  // A CTC model needs no dictionary.
  const tokens = latest || grammar ? undefined : survey.files.find(isTokenFile);
  const found = {
    grammar: grammar?.path,
    dictionary: dictionaries[0]?.path ?? tokens,
    model: latest?.section.path ?? tokens,
  };
  throw lackingError(survey, found, models);
}

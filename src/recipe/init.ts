import { ctcRecipe, isTokenFile } from './init/ctc.js';
import { demoRecipe, isEmpty } from './init/demo.js';
import { findDictionaries } from './init/dictionaries.js';
import type { Draft } from './init/draft.js';
import { chooseGrammar } from './init/grammars.js';
import { lackingError } from './init/lacking.js';
import { type CompiledSources, compiledSources } from './init/lang.js';
import { findModels } from './init/models.js';
import { choosePair, latestFirst } from './init/pairing.js';
import { sampleFiles } from './init/samples.js';
import { Survey } from './init/survey.js';
import { voskRecipe } from './init/vosk.js';
import { voskUpdateRecipe } from './init/vosk-update.js';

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

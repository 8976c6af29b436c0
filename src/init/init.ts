import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { DISK } from '../pipeline/disk/disk.js';
import { isZipped } from '../pipeline/disk/places.js';
import { InputError, type Problem } from '../support/errors.js';
import { quote } from '../support/text.js';
import { ctcRecipe, isTokenFile } from './ctc.js';
import { findDictionaries } from './dictionaries.js';
import { type Draft, ranked } from './draft.js';
import { chooseGrammar } from './grammars.js';
import { findModels, type ModelCandidate } from './models.js';
import { choosePair, latestFirst } from './pairing.js';
import { Survey, sampleFiles } from './survey.js';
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

const WANTED = {
  grammar: 'grammar (an n-gram model, JSGF, or phrases.txt)',
  dictionary: 'dictionary (*.dict, lexicon.txt or a dict folder)',
  model: 'model (final.mdl with its tree, mdef, *.inventory or tokens.txt)',
};
const ARCHIVE = /\.(tar|tgz|tbz2?|txz|bz2|xz|zst|zip)$/i;
/** Rhasspy's profiles keep their large files in pieces. */
const FIRST_PIECE = /\.part-0+$/;
const MAX_OBSTACLES = 5;

/** The error for a folder that lacks a grammar, a dictionary or a model. It names any file that may hold one. */
function lackingError(
  survey: Survey,
  found: Record<keyof typeof WANTED, string | undefined>,
  models: ModelCandidate[],
): InputError {
  const lacking = (['grammar', 'dictionary', 'model'] as const).filter((role) => found[role] === undefined);
  const faults = found.model === undefined ? models.flatMap(({ problem }) => problem ?? []) : [];
  const obstacles = [...faults, ...survey.problems, ...unopened(survey)];
  const distinct = [...new Map(obstacles.map((problem) => [problem.file, problem])).values()];
  const example = found.grammar ?? found.dictionary ?? found.model ?? survey.files[0];
  const wanted = lacking.map((role) =>
    role === 'model' && faults.length > 0 ? 'usable model' : WANTED[role],
  );
  return new InputError(...distinct.slice(0, MAX_OBSTACLES), {
    file: survey.root,
    cause: `it has ${example === undefined ? '' : `${quote(example)}, but `}no ${wanted.join(' and no ')}`,
    remedy: 'Add what is missing, or name an empty folder for the demo',
  });
}

/** What the search could not look into: archives, files in pieces and dangling links. */
function unopened(survey: Survey): Problem[] {
  return survey.files.flatMap((name) => {
    const file = survey.pathOf(name);
    const whole = name.replace(FIRST_PIECE, '');
    if (whole !== name && !survey.files.includes(whole))
      return { file, cause: 'this is a piece of a file', remedy: `Join the pieces, in order, as ${whole}` };
    return ARCHIVE.test(name.replace(/\.gz$/, '')) || !survey.place(name)
      ? (DISK.obstacleAt(file) ?? [])
      : [];
  });
}

/** A folder whose grammar and dictionary are already compiled needs no recipe. */
export interface CompiledSources {
  lang: string;
  /** The source that a recipe would need. */
  lacking: 'grammar' | 'dictionary';
  /** The arguments of the `hclg mkgraph` that builds its graph. */
  mkgraph: string[];
}

/** The `lang` folder with the smallest `G.fst`, if there is one, and how to build it with `model`. */
function compiledSources(
  survey: Survey,
  model: ModelCandidate,
  out: string,
): Omit<CompiledSources, 'lacking'> | undefined {
  const [lang] = ranked(
    survey.holding('G.fst').filter((folder) => survey.find(folder, 'L_disambig.fst')),
    (folder) => [
      isZipped(survey.pathOf(folder)),
      survey.place(survey.find(folder, 'G.fst') as string)?.bytes ?? 0,
    ],
  );
  if (lang === undefined || model.section.format !== 'kaldi') return undefined;
  const { path } = model.section;
  const folders = [lang, survey.find(path, 'final.mdl') ? path : posix.join(path, 'am'), out];
  return {
    lang: survey.pathOf(lang),
    mkgraph: [
      ...(model.isChain ? ['--self-loop-scale', '1.0'] : []),
      ...folders.map((name) => survey.pathOf(name)),
    ],
  };
}

const DEMO_FILES = ['commands.arpa', 'words.dict', 'phones.inventory', 'scores.ark', 'text'];
/** What a repository or an npm project has before any work is done in it. */
const BOILERPLATE =
  /^((readme|licen[cs]e)(\.\w+)?|package(-lock)?\.json|(pnpm-lock\.yaml|yarn\.lock)|tsconfig\.json|recipe(\.schema)?\.json|thumbs\.db|desktop\.ini)$/i;

/** Whether the demo may go in a folder: only where nobody could take it for the user's own files. */
export function isEmpty({ files, problems }: Survey): boolean {
  return problems.length === 0 && files.every((file) => BOILERPLATE.test(file));
}

/** The demo's recipe and its files. `home` is the package's folder. */
function demoRecipe(home: URL): Draft {
  const read = (name: string): Buffer => readFileSync(new URL(name, home));
  return {
    recipe: JSON.parse(read('recipes/demo.json').toString().replaceAll('../data/demo/', '')),
    files: Object.fromEntries(DEMO_FILES.map((name) => [name, read(`data/demo/${name}`)])),
    notes: ['The folder had nothing to build from, so this is the demo.'],
  };
}

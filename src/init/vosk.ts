import { posix } from 'node:path';
import { RESCORING_GRAMMAR, voskLayoutAt } from '../acoustic/index.js';
import { DISK } from '../pipeline/disk/disk.js';
import { isZipped } from '../pipeline/disk/places.js';
import { Originals } from '../pipeline/publish/originals.js';
import { InputError } from '../support/errors.js';
import { findDictionaries } from './dictionaries.js';
import { choiceNotes, type Draft, newModelFolder, ranked } from './draft.js';
import { chooseGrammar, isNamedAsGrammar, looseTexts } from './grammars.js';
import type { ModelCandidate } from './models.js';
import { depthOf, isWithin, rowsOf, type Survey } from './survey.js';

/** A Vosk model's folder, and where it keeps its graph and `final.mdl`. In the older layout these are one. */
interface VoskModel {
  path: string;
  graph: string;
  am: string;
}

const OWN_FOLDERS = ['am', 'conf', 'extra', 'graph', 'ivector', 'rescore', 'rnnlm'];
/** The dictionaries that a build leaves beside its graph, which may have been kept as a backup. */
const OF_A_GRAPH = /(^|\/)align_lexicon\.txt|\/pronunciations\.txt/;

/** A text by such a name adds to the model's own grammar, whatever else the folder holds. */
const TO_MIX = /^(new[-_]?words|extra|corpus|text)\.txt$/i;
/** A text by such a name does so only if the folder has no grammar. */
const DOMAIN = /^domain([_.-][^/]*)?\.txt$/i;
/** Commands and names seldom run to this many words, and sentences of prose mostly do. */
const PROSE_WORDS_PER_LINE = 6;

/** The recipe for a downloaded Vosk model, with the user's own grammar and dictionaries if there are any. */
export function voskRecipe(
  survey: Survey,
  samples: Map<string, string>,
  models: ModelCandidate[],
): Draft | undefined {
  const all = findVoskModels(survey);
  if (all.length === 0) return undefined;
  const [{ path, graph, am }, ...others] = all;
  const isUsers = (file: string): boolean =>
    !all.some((model) => OWN_FOLDERS.some((name) => isWithin(posix.join(model.path, name), file)));
  const phoneSets = models.map(({ phones }) => phones);
  const dictionaries = findDictionaries(survey, samples, phoneSets).filter(
    ({ file }) => isUsers(file) && !OF_A_GRAPH.test(file),
  );
  // A training project may keep the model that it exported.
  const isTrained = models.some(({ section, problem }) => !problem && /(^|\/)exp\//.test(section.path));
  if (isTrained && dictionaries.some(({ path, file }) => path !== file)) return undefined;

  const originals = new Originals(voskLayoutAt(DISK, survey.pathOf(path)));
  const shippedAs = (file: string): string | undefined =>
    [file, `${file}.gz`].find((one) => originals.has(posix.relative(path, one)));
  if (!shippedAs(posix.join(graph, 'HCLr.fst')) && survey.find(am, 'tree') === undefined)
    throw new InputError({
      file: survey.pathOf(path),
      cause:
        'this Vosk model has only a finished HCLG.fst and no tree, so no other graph can be built for it',
      remedy: 'Use its update package (a download named …-compile), or a model that has graph/HCLr.fst',
    });
  const extra = dictionaries.map(({ file }) => file);
  const shipped = shippedAs(posix.join(graph, 'Gr.fst')) ?? shippedAs(posix.join(path, RESCORING_GRAMMAR));
  const { notes, ...grammar } = grammarFor(
    shipped,
    survey,
    samples,
    (file) => isUsers(file) && !extra.includes(file),
  );
  return {
    recipe: {
      grammar,
      lexicon: { extra: extra.length > 0 ? extra : undefined, guess: true },
      model: { format: 'vosk', path },
      output: { target: 'vosk' },
    },
    out: newModelFolder(survey),
    notes: [
      ...notes,
      ...(extra.length > 0
        ? choiceNotes('Dictionary', extra.join(', '), "for words beyond the model's own")
        : []),
      ...choiceNotes(
        'Model',
        path,
        'a Vosk model',
        others.map((other) => other.path),
      ),
    ],
  };
}

/**
 * A file of the user's can mean two things: all that is to be recognized, or text to teach the model's own grammar,
 * which is `shipped`. The notes say which was taken, and how to get the other.
 */
function grammarFor(
  shipped: string | undefined,
  survey: Survey,
  samples: Map<string, string>,
  isFree: (file: string) => boolean,
): Draft['recipe']['grammar'] & Pick<Draft, 'notes'> {
  const files = survey.files.filter(isFree);
  const closed = chooseGrammar(survey, samples, isFree);
  const named = files.filter((file) => TO_MIX.test(file));
  const mayBeProse = named.length > 0 || !closed || closed.isGuess;
  const prose = looseTexts(mayBeProse ? files : [], samples).filter(
    (file) => !isNamedAsGrammar(file) && (DOMAIN.test(file) || isProse(file, samples.get(file) ?? '')),
  );
  const texts = [...new Set([...named, ...prose])];
  if (shipped && (texts.length > 0 || !closed)) {
    const reasonFor = (text: string): string =>
      TO_MIX.test(text) || DOMAIN.test(text) ? 'by its name' : 'as it reads like prose';
    return {
      path: shipped,
      mix: texts.length > 0 ? texts.map((path) => ({ path })) : undefined,
      notes: [
        ...choiceNotes('Grammar', shipped, `the model's own; "grammar.add" adds words and phrases to it`),
        ...texts.map((text) => `  ${text} is mixed into it, ${reasonFor(text)}`),
        texts.length > 0
          ? '  to recognize only the lines of a file, name it in "grammar.path", and leave out "grammar.mix"'
          : '  to teach it a text, list that in "grammar.mix"',
      ],
    };
  }
  if (!closed)
    throw new InputError({
      file: survey.root,
      cause: 'it has a Vosk model, but no grammar, and the model has neither graph/Gr.fst nor rescore/G.fst',
      remedy: 'Write what is to be recognized in phrases.txt, a phrase to a line',
    });
  const other = `  only what it allows is recognized. To keep all that the model knows, name ${shipped} instead, and list a text in "grammar.mix"`;
  return { path: closed.path, notes: [...closed.notes, ...(shipped ? [other] : [])] };
}

/** Whether a text has long lines, or mostly whole sentences with their final marks. A table is never prose. */
function isProse(file: string, sample: string): boolean {
  const rows = rowsOf(sample);
  const numSentences = rows.filter(
    (row) => row.length > 3 && /[.!?…]["'”»)]?$/.test(row.at(-1) ?? ''),
  ).length;
  const isLong = rows.flat().length >= PROSE_WORDS_PER_LINE * rows.length;
  return /\.txt$/i.test(file) && (isLong || 2 * numSentences > rows.length || /。/.test(sample));
}

/** A model that is unpacked comes before the zip that it came from. */
function findVoskModels(survey: Survey): VoskModel[] {
  const usual = survey
    .holding('am/final.mdl')
    .map((path) => ({ path, graph: posix.join(path, 'graph'), am: posix.join(path, 'am') }));
  const flat = survey
    .holding('final.mdl')
    .filter((path) => survey.find(path, 'mfcc.conf'))
    .map((path) => ({ path, graph: path, am: path }));
  return ranked(
    [...usual, ...flat].filter(({ graph }) => survey.find(graph, 'HCLr.fst', 'HCLG.fst')),
    ({ path }) => [isZipped(survey.pathOf(path)), depthOf(path)],
  );
}

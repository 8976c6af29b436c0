import { posix } from 'node:path';
import { forEachLine } from '../io/lines.js';
import { ranked } from './draft.js';
import { attempt, depthOf, rowsOf, type Survey } from './survey.js';

const LEXICONS = ['lexicon.txt', 'lexiconp.txt', 'lexiconp_silprob.txt'];
const USUAL_NAME = /\.dict?$|(^|\/)lexiconp?\.txt$|(^|[/_.-])dictionary\.txt$|(^|\/)cmudict[-_.\da-z]*$/i;
/** Files that look like a dictionary, but only ever belong to a model. */
const NO_DICTIONARY =
  /(^|\/)(noisedict|mdef|topo|[^/]*\.filler|[^/]*inventory|phoneme_examples\.txt|cmudict[^/]*\.(phones|symbols|vp))(\.gz)?$/;
/** The share of a file's symbols that must be a model's phones for it to be a dictionary of that model. */
export const MOSTLY = 0.9;

/** A dictionary file or a Kaldi `dict` folder. */
export interface DictionaryCandidate {
  path: string;
  /** The file with its entries. */
  file: string;
  /** What tells that it is one. */
  reason: string;
}

/** The dictionaries, the likeliest first. Those with unusual names are known by being written in one of `phoneSets`. */
export function findDictionaries(
  survey: Survey,
  samples: Map<string, string>,
  phoneSets: Set<string>[],
): DictionaryCandidate[] {
  const folders = survey.holding('optional_silence.txt').flatMap((path) => {
    const file = survey.find(path, ...LEXICONS);
    return file === undefined ? [] : [{ path, file, reason: 'a Kaldi dict folder' }];
  });
  const isLoose = (file: string): boolean =>
    !NO_DICTIONARY.test(file) &&
    !folders.some(({ path }) => LEXICONS.some((name) => survey.find(path, name) === file));
  const named = survey.matching(USUAL_NAME);
  const known = new Set(phoneSets.flatMap((phones) => [...phones].map(loosely)));
  const unnamed = [...samples.keys()].filter(
    (file) => !named.includes(file) && isWrittenIn(known, samples.get(file) as string),
  );
  const loose = (files: string[], reason: string): DictionaryCandidate[] =>
    ranked(files.filter(isLoose), (file) => [depthOf(file), -(survey.place(file)?.bytes ?? 0)]).map(
      (file) => ({
        path: file,
        file,
        reason,
      }),
    );
  return [
    // Kaldi's recipes make dict_nosp first, and from it dict, which has silence probabilities.
    ...ranked(folders, ({ path }) => [!survey.find(path, 'lexiconp_silprob.txt'), /nosp/.test(path)]),
    ...loose(named, 'by its name'),
    ...loose(unnamed, "as it is written in the model's phones"),
    ...loose(survey.matching(/(^|\/)align_lexicon\.txt$/), 'the lexicon of an earlier graph'),
  ];
}

/** How often a dictionary uses each phone. One that cannot be read uses none, and the build will say why. */
export async function phoneUses(survey: Survey, { file }: DictionaryCandidate): Promise<Map<string, number>> {
  const uses = new Map<string, number>();
  // Each line of Kaldi's align_lexicon.txt begins with its word twice.
  const first = posix.basename(file).startsWith('align_lexicon') ? 2 : 1;
  await attempt(
    survey.read(file, (input) =>
      forEachLine(input, (line) => {
        if (line.looksLikeComment()) return;
        for (const phone of phonesOf(line.texts().slice(first))) uses.set(phone, (uses.get(phone) ?? 0) + 1);
      }),
    ),
  );
  return uses;
}

/** The fields after a word, without probabilities and a comment. */
function phonesOf(fields: string[]): string[] {
  const end = fields.indexOf('#');
  const rest = end < 0 ? fields : fields.slice(0, end);
  return rest.slice(
    Math.max(
      rest.findIndex((field) => !/^\d*\.?\d+(e[+-]?\d+)?$/i.test(field)),
      0,
    ),
  );
}

/** A phone without its letter case or stress digit. A dictionary that differs only so still fits, given a recipe key. */
function loosely(phone: string): string {
  return phone
    .normalize()
    .toLowerCase()
    .replace(/(?<=\D)\d$/, '');
}

function isWrittenIn(known: Set<string>, sample: string): boolean {
  const isPhone = (symbol: string): boolean => known.has(loosely(symbol));
  const rows = rowsOf(sample).filter(([word]) => !/^(;;|##)/.test(word));
  const entries = rows.filter((row) => row.length > 1 && phonesOf(row.slice(1)).every(isPhone));
  // A file of phone sets has only phones on each line too, so some line must begin with a word.
  return entries.length >= MOSTLY * rows.length && entries.some(([word]) => !isPhone(word));
}

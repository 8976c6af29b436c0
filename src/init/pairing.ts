import { posix } from 'node:path';
import { quote, someOf } from '../support/text.js';
import { type DictionaryCandidate, MOSTLY, phoneUses } from './dictionaries.js';
import { choiceNotes, type Draft, ranked } from './draft.js';
import type { ModelCandidate } from './models.js';
import type { Survey } from './survey.js';

/** Alignments, lattices and a chain model's tree come with a copy of an earlier model, newer than the model itself. */
const ALIGNMENT = /(^|_)(ali|lats|denlats|tree)(_|$)/;
/** Kaldi's recipes train these in this order. */
const STAGES = [/mono/, /tri|sat/, /sgmm/, /nnet|dnn/, /chain|tdnn/];
/** Models written within this time of each other were copied or unpacked, and their dates say nothing. */
const COPYING_MS = 60_000;
/** How many dictionaries are tried against the models. Each is read whole, and a project has few likely ones. */
const MAX_DICTIONARIES = 6;
const SILENCES = ['sil', 'SIL', '<sil>'];

/** How well a model's phones cover a dictionary's, the best first. */
const FIT = { all: 0, most: 1, unknown: 2, few: 3 };

/** The usable models in order of preference: the latest first, and alignment folders last. */
export function latestFirst(models: ModelCandidate[]): ModelCandidate[] {
  const byDate = models.filter(({ problem }) => !problem).sort((a, b) => b.modifiedMs - a.modifiedMs);
  const dateOf = new Map<ModelCandidate, number>();
  let date = Infinity;
  for (const model of byDate) {
    if (date - model.modifiedMs > COPYING_MS) date = model.modifiedMs;
    dateOf.set(model, date);
  }
  const byName = byDate.sort((a, b) => b.section.path.localeCompare(a.section.path, 'en', { numeric: true }));
  return ranked(byName, (model) => [
    isAlignment(model),
    -(dateOf.get(model) as number),
    -STAGES.findLastIndex((stage) => stage.test(model.section.path)),
  ]);
}

/** The latest model that fits a dictionary, and the likeliest dictionary that fits it. Requires a usable model. */
export async function choosePair(
  survey: Survey,
  models: ModelCandidate[],
  dictionaries: DictionaryCandidate[],
): Promise<Pick<Draft['recipe'], 'lexicon' | 'model'> & Pick<Draft, 'notes'>> {
  const pairs = [];
  const sound = latestFirst(models);
  for (const dictionary of dictionaries.slice(0, MAX_DICTIONARIES)) {
    const uses = await phoneUses(survey, dictionary);
    pairs.push(...sound.map((model) => ({ dictionary, model, ...fitOf(model, uses) })));
  }
  // One stray phone must not make a list of a few extra words win over the dictionary itself.
  const [{ model, dictionary, fit, lacking }] = ranked(pairs, (pair) => [
    Math.max(pair.fit, FIT.most),
    dictionaries.indexOf(pair.dictionary),
    pair.fit,
  ]);
  const rivals = pairs.filter((pair) => pair.dictionary === dictionary);
  const whyNot = (other: ModelCandidate): string => {
    const pair = rivals.find((rival) => rival.model === other);
    if (!pair) return other.problem?.cause ?? '';
    if (pair.fit > fit)
      return pair.fit === FIT.unknown ? 'no phones.txt' : `lacks ${someOf(pair.lacking, 2)}`;
    return isAlignment(other) ? 'alignments' : 'earlier';
  };
  const others = [...sound, ...models.filter(({ problem }) => problem)].filter((other) => other !== model);
  const reason =
    fit === FIT.unknown
      ? 'though its phones could not be compared with the dictionary'
      : fit === FIT.all
        ? `${others.length > 0 ? 'the latest that' : 'which'} has all the dictionary's phones`
        : `though it lacks the dictionary's ${someOf(lacking)}`;
  const isFolder = dictionary.path !== dictionary.file;
  const phone = SILENCES.find((name) => model.phones.has(name));
  return {
    lexicon: { path: dictionary.path, silence: phone && !isFolder ? { phone } : undefined },
    model: model.section,
    notes: [
      ...choiceNotes(
        'Dictionary',
        dictionary.path,
        dictionary.reason,
        dictionaries.filter((other) => other !== dictionary).map(({ path }) => path),
      ),
      ...(phone || isFolder ? [] : ['  no silence phone was found: name it as "lexicon.silence.phone"']),
      ...choiceNotes(
        'Model',
        model.section.path,
        reason,
        others.map((other) => `${other.section.path} (${whyNot(other)})`),
      ),
      ...(model.section.phones
        ? choiceNotes('Phones', model.section.phones, "the nearest table that names just the model's HMMs")
        : []),
    ],
  };
}

function fitOf({ phones }: ModelCandidate, uses: Map<string, number>): { fit: number; lacking: string[] } {
  if (phones.size === 0 || uses.size === 0) return { fit: FIT.unknown, lacking: [] };
  const lacking = [...uses.keys()].filter((phone) => !phones.has(phone));
  const count = (names: string[]): number => names.reduce((sum, name) => sum + (uses.get(name) ?? 0), 0);
  const share = 1 - count(lacking) / count([...uses.keys()]);
  return { fit: share === 1 ? FIT.all : share >= MOSTLY ? FIT.most : FIT.few, lacking: lacking.map(quote) };
}

function isAlignment({ section }: ModelCandidate): boolean {
  return ALIGNMENT.test(posix.basename(section.path));
}

import { posix } from 'node:path';
import { readText } from '../io/lines.js';
import { choiceNotes, type Draft, newModelFolder } from './draft.js';
import { chooseGrammar } from './grammars.js';
import type { ModelCandidate } from './models.js';
import { latestFirst } from './pairing.js';
import { attempt, isWithin, type Survey } from './survey.js';

const SCRIPT = 'compile-graph.sh';

/** How a package's script makes the graph's n-gram model. */
interface Script {
  /** The file in `db/` that it mixes `extra.txt` into. */
  model?: string;
  /** Of that text's model. */
  order: number;
  smoothing: 'witten-bell' | 'kneser-ney' | 'katz';
  weight: number;
  prune?: { threshold: number; order?: number };
}

/** What the packages of English and French do, for one whose script is missing. */
const USUAL_SCRIPT: Script = {
  order: 4,
  smoothing: 'witten-bell',
  weight: 0.05,
  prune: { threshold: 3e-8, order: 3 },
};

/** The recipe for a Vosk update package, which keeps its sources in `db/` and its model under `exp/`. */
export async function voskUpdateRecipe(
  survey: Survey,
  samples: Map<string, string>,
  models: ModelCandidate[],
): Promise<Draft | undefined> {
  for (const root of survey.holding('db/phone/optional_silence.txt')) {
    const db = posix.join(root, 'db');
    const scriptPath = survey.find(root, SCRIPT);
    const source = scriptPath && (await attempt(survey.read(scriptPath, readText))).value;
    const own = source ? readScript(source) : undefined;
    const { model: named, prune, ...estimation } = own ?? USUAL_SCRIPT;
    const chosen = named && survey.find(db, named);
    const grammar = chooseGrammar(survey, samples, (file) =>
      chosen ? file === chosen : posix.dirname(file) === db,
    );
    const [model, ...others] = latestFirst(models).filter(({ section }) =>
      isWithin(posix.join(root, 'exp'), section.path),
    );
    if (!grammar || !model) continue;
    const text = survey.find(db, 'extra.txt');
    const mix = text && /\S/.test(samples.get(text) ?? '') ? [{ path: text, ...estimation }] : undefined;
    const authority = own ? scriptPath : `the usual ${SCRIPT}`;
    return {
      recipe: {
        grammar: { path: grammar.path, mix, prune },
        lexicon: { path: db, guess: 'texts' },
        model: model.section,
        output: { target: 'vosk' },
      },
      out: newModelFolder(survey),
      notes: [
        ...grammar.notes,
        ...(mix
          ? [`  ${text} is mixed into it with the weight ${estimation.weight}, as in ${authority}`]
          : []),
        ...(prune
          ? [`  it is pruned for the graph as in ${authority}, and the second pass has all of it`]
          : []),
        ...choiceNotes('Dictionary', db, "a Vosk update package's, with extra.dic"),
        '  only the words of extra.txt are guessed; "lexicon.guess": true guesses those of the n-gram model too',
        ...choiceNotes(
          'Model',
          model.section.path,
          "the package's latest",
          others.map(({ section }) => section.path),
        ),
        "To update a model that you downloaded, give that model's graph folder as --out instead",
      ],
    };
  }
  return undefined;
}

/**
 * Reads the calls of SRILM in a script, with SRILM's defaults for what they leave out. Gives nothing for a script that
 * does not mix with plain numbers, as one that uses variables or other tools does not.
 */
function readScript(text: string): Script | undefined {
  const lines = text
    .replace(/\\\r?\n/g, ' ')
    .replace(/#.*/g, '')
    .split('\n');
  const option = (line: string | undefined, name: string): string | undefined =>
    new RegExp(`\\s-${name}\\s+["']?([^\\s"']+)`).exec(line ?? '')?.[1];
  const orderOf = (line: string | undefined): number => Number(option(line, 'order') ?? 3);
  const counting = lines.find((line) => /\bngram-count\s.*extra\.txt/.test(line));
  const calls = lines.filter((line) => /(^|[\s/])ngram\s.*-write-lm/.test(line));
  const mixing = calls.find((line) => option(line, 'mix-lm'));
  const pruning = calls.findIndex((line) => option(line, 'prune'));
  // A call with no -order reads only trigrams, which is how these scripts shorten the graph's model.
  const shortest = Math.min(...calls.slice(pruning).map(orderOf));
  const threshold = Number(option(calls[pruning], 'prune'));
  const weight = Number((1 - Number(option(mixing, 'lambda') ?? 0.5)).toPrecision(12));
  const isPlain =
    weight > 0 && weight < 1 && orderOf(counting) >= 1 && (pruning < 0 || threshold * shortest >= 0);
  if (!counting || !mixing || !isPlain) return undefined;
  return {
    model: /^(?:\.\/)?db\/(.+)/.exec(option(mixing, 'lm') ?? '')?.[1],
    order: orderOf(counting),
    smoothing: /-wbdiscount/.test(counting)
      ? 'witten-bell'
      : /-u?kndiscount/.test(counting)
        ? 'kneser-ney'
        : 'katz',
    weight,
    prune: pruning < 0 ? undefined : { threshold, order: shortest },
  };
}

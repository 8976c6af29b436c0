import { obstacleAt } from '../io/obstacles.js';
import { InputError, type Problem } from '../support/errors.js';
import { quote } from '../support/text.js';
import type { ModelCandidate } from './models.js';
import type { Survey } from './survey.js';

const WANTED = {
  grammar: 'grammar (an n-gram model, JSGF, or phrases.txt)',
  dictionary: 'dictionary (*.dict, lexicon.txt or a dict folder)',
  model: 'model (final.mdl with its tree, mdef, *.inventory or tokens.txt)',
};
const ARCHIVE = /\.(tar|tgz|tbz2?|txz|bz2|xz|zst|zip)$/i;
/** Rhasspy's profiles keep their large files in pieces. */
const FIRST_PIECE = /\.part-0+$/;
const MAX_OBSTACLES = 5;

/** The error for a folder that lacks part of what a build needs, with whatever in it may be that part. */
export function lackingError(
  survey: Survey,
  found: Record<keyof typeof WANTED, string | undefined>,
  models: ModelCandidate[],
): InputError {
  const lacking = (['grammar', 'dictionary', 'model'] as const).filter((part) => found[part] === undefined);
  const faults = found.model === undefined ? models.flatMap(({ problem }) => problem ?? []) : [];
  const obstacles = [...faults, ...survey.problems, ...unopened(survey)];
  const distinct = [...new Map(obstacles.map((problem) => [problem.file, problem])).values()];
  const example = found.grammar ?? found.dictionary ?? found.model ?? survey.files[0];
  const wanted = lacking.map((part) =>
    part === 'model' && faults.length > 0 ? 'usable model' : WANTED[part],
  );
  return new InputError(...distinct.slice(0, MAX_OBSTACLES), {
    file: survey.root,
    cause: `it has ${example === undefined ? '' : `${quote(example)}, but `}no ${wanted.join(' and no ')}`,
    remedy: 'Add what is missing, or name an empty folder for the demo',
  });
}

/** Archives, files in pieces and dangling links. */
function unopened(survey: Survey): Problem[] {
  return survey.files.flatMap((name) => {
    const file = survey.pathOf(name);
    const whole = name.replace(FIRST_PIECE, '');
    if (whole !== name && !survey.files.includes(whole))
      return { file, cause: 'this is a piece of a file', remedy: `Join the pieces, in order, as ${whole}` };
    return ARCHIVE.test(name.replace(/\.gz$/, '')) || !survey.place(name) ? (obstacleAt(file) ?? []) : [];
  });
}

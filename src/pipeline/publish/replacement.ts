// Decides what becomes of each file that stands where a build wants to publish. Only what hclg wrote, and what is
// still as it was written, may be deleted.
import { statSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import {
  isAcoustic,
  machinesOf,
  type Placement,
  RESCORING_GRAMMAR,
  RESCORING_NGRAMS,
  RNNLM,
  type VoskLayout,
} from '../../acoustic/index.js';
import { GRAPH_FILE, GUESSES_FILE, REPORT_FILE, WORDS_FILE } from '../../io/file-names.js';
import { type Fingerprint, isFolder } from '../../io/files.js';
import { InputError } from '../../support/errors.js';
import type { Report } from '../../targets/folder/report.js';
import { DISK } from '../disk/disk.js';
import { asideName, isCopy, isSameFile, lastBuildIn, MACHINE, matches, statsOf } from './contents.js';
import type { Journal } from './journal.js';
import { Originals } from './originals.js';
import { linkAbove, staysWithin } from './paths.js';

/** A machine is written before its report, but a copy of the folder may date it a little after. */
const COPYING_MS = 2000;

/** A swap, and for a Vosk model that is updated in place, what its report must say of the model's own files. */
export interface Swap extends Journal, Pick<Report, 'originals'> {}

/**
 * The swap that puts the files of `report` in place. Its names are from the top of the Vosk model, if the graph is part
 * of one, and the files lie under those names in `staged`.
 */
export function planSwap({ folder, model }: Placement, staged: string, report: Report): Swap {
  const { root, graph } = model ?? { root: folder, graph: '.' };
  const inGraph = (name: string): string => posix.join(graph, name);
  const incoming = [...Object.keys(report.files), REPORT_FILE].map(inGraph);
  const listed = lastBuildIn(root, graph)?.written;
  const rolesOf = (name: string): string[] =>
    report.inputs.filter(({ path }) => isSameFile(path, join(root, name))).map(({ role }) => role);
  const isInput = (name: string): boolean => rolesOf(name).length > 0;
  const isOurs = (name: string): boolean =>
    listed !== undefined &&
    staysWithin(root, name) &&
    (name === inGraph(REPORT_FILE) || isAsWritten(join(root, name), listed.get(name), folder));

  // A model that is updated in place still needs the acoustic files that an earlier build copied into it.
  const isSuperseded = (name: string): boolean => model?.isWhole !== false || !isAcoustic(name);
  const stale = [...(listed?.keys() ?? [])].filter(
    (name) => isSuperseded(name) && isOurs(name) && !isInput(name),
  );
  const misfits = model ? misfitsIn(model, incoming) : [];
  const changing = [...new Set([...incoming, ...misfits, ...stale])];
  const originals =
    model?.isWhole === false
      ? new Originals(model).fingerprints(
          changing.filter((name) => name !== inGraph(REPORT_FILE)),
          [...machinesOf(model), inGraph('phones/align_lexicon.txt')].some(isInput),
        )
      : undefined;

  const kept = new Set<string>();
  for (const name of changing) {
    const [path, link] = [join(root, name), linkAbove(root, name)];
    if (link !== undefined) kept.add(link);
    if (link !== undefined || !statsOf(path)) continue;
    requireNoFolderAt(path);
    // The new guesses are for other words, so the next build would have lost these.
    if (name === inGraph(GUESSES_FILE) && isInput(name)) {
      const remedy = 'Move it out of the graph\'s folder, and name it there in "lexicon.extra"';
      throw new InputError({ file: path, cause: 'new guesses would overwrite this input', remedy });
    }
    if (isCopy(path, join(staged, name))) continue;
    const isOriginal = matches(path, originals?.[name]);
    if (isOurs(name) && !isOriginal) continue;
    const isLost =
      isInput(name) && !listed?.has(name) && !rolesOf(name).some((role) => isRenewed(name, role));
    if (isLost && !(isOriginal && rolesOf(name).every((role) => role.startsWith('grammar')))) {
      const cause = 'the build would overwrite this input';
      throw new InputError({ file: path, cause, remedy: 'Write to another folder' });
    }
    kept.add(name);
  }
  return { ...journalOf(root, incoming, changing, kept), originals };
}

/**
 * The swap for a folder with no report, such as a lang folder. Its files are known by their names, and the `incoming` and
 * `obsolete` ones go whoever wrote them. Only one of the `inputs` is set aside if it changes.
 */
export function planSwapByNames(
  folder: string,
  staged: string,
  { incoming, obsolete, inputs }: Record<'incoming' | 'obsolete' | 'inputs', string[]>,
): Journal {
  const isLost = (name: string): boolean =>
    inputs.some((path) => isSameFile(path, join(folder, name))) &&
    !isCopy(join(folder, name), join(staged, name));
  const names = [...incoming, ...obsolete];
  for (const name of incoming) requireNoFolderAt(join(folder, name));
  const kept = new Set(names.flatMap((name) => linkAbove(folder, name) ?? (isLost(name) ? name : [])));
  return journalOf(folder, incoming, names, kept);
}

function journalOf(folder: string, incoming: string[], changing: string[], kept: Set<string>): Journal {
  return {
    outgoing: [...new Set([...kept, ...changing])],
    incoming,
    setAside: Object.fromEntries([...kept].map((name) => [name, placeAside(folder, name)])),
  };
}

function requireNoFolderAt(path: string): void {
  if (isFolder(DISK, path))
    throw new InputError({ file: path, cause: 'this is a folder, where the build must put a file' });
}

/** The files of a Vosk model that Vosk would go on using, though they belong to the graph that is being replaced. */
function misfitsIn({ root, graph }: VoskLayout, incoming: string[]): string[] {
  const isThere = (name: string): boolean => statsOf(join(root, name), statSync) !== undefined;
  // Vosk prefers a static graph to a pair, and only rescores if there is a G.carpa.
  const secondPass = [RESCORING_NGRAMS, RESCORING_GRAMMAR, ...Object.values(RNNLM)];
  return [posix.join(graph, GRAPH_FILE), ...(isThere(RESCORING_NGRAMS) ? secondPass : [])].filter(
    (name) => isThere(name) && !incoming.includes(name),
  );
}

/**
 * Whether an input may be set aside for its successor, as when a model's own graph is rebuilt. Either the new file says
 * all that the old one did, or the next build knows where to find the old one.
 */
function isRenewed(name: string, role: string): boolean {
  return (
    role.startsWith('model/') ||
    (role === 'lexicon' && name.endsWith('phones/align_lexicon.txt')) ||
    (role === 'words' && posix.basename(name) === WORDS_FILE)
  );
}

/** A name that is free, or that holds the same bytes already, so that copies do not pile up. */
function placeAside(folder: string, name: string): string {
  for (let copy = 1; ; copy++) {
    const aside = asideName(name, copy);
    if (!statsOf(join(folder, aside)) || isCopy(join(folder, name), join(folder, aside))) return aside;
  }
}

/** Whether every file of a folder's report is as its build wrote it. */
export function isIntact(folder: string, { files }: Report): boolean {
  return Object.entries(files).every(([name, written]) => isAsWritten(join(folder, name), written, folder));
}

/** Outside a Vosk model a machine is not hashed, to save each build the time, so its size and date speak for it. */
function isAsWritten(path: string, written: Fingerprint | undefined, reportFolder: string): boolean {
  const stats = statsOf(path);
  if (!stats?.isFile() || !matches(path, written)) return false;
  if (written?.sha256) return true;
  return (
    MACHINE.test(basename(path)) &&
    stats.mtimeMs <= statSync(join(reportFolder, REPORT_FILE)).mtimeMs + COPYING_MS
  );
}

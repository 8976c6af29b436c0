import { writeFileSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import {
  kaldiHmmStates,
  type Placement,
  RESCORING_NGRAMS,
  readTransitionModel,
  transitionsOf,
  type VoskLayout,
} from '../../acoustic/index.js';
import { GRAPH_FILE, PAIR_FILES, REPORT_FILE } from '../../io/file-names.js';
import { findIn } from '../../io/files.js';
import { readFileWith } from '../../io/inputs.js';
import { InputError, type Problem, stoppedForWarnings } from '../../support/errors.js';
import type { Report } from '../../targets/folder/report.js';
import { DISK } from '../disk/disk.js';
import { matches } from './contents.js';
import { Originals } from './originals.js';
import { planSwap, type Swap } from './replacement.js';
import type { Staging } from './staging.js';

/** Moves a finished build into its folder. What the folder gives cause to warn of is said first, so `strict` holds. */
export async function publish(
  staging: Staging,
  report: Report,
  strict: boolean,
  warn: (warning: Problem) => void,
): Promise<Report> {
  const target = (await import('../../targets/registry.js')).targetOfReport(report);
  const { folder, model } = staging.placement;
  const host = model?.isWhole === false ? model : undefined;
  await staging.sync([...Object.keys(report.files), REPORT_FILE]);
  const plan = (): Swap => planSwap(staging.placement, staging.top, report);
  // Hashing a large model takes longer than a lock may be held, so that is done first, and remembered.
  if (model) plan();
  let published = report;
  await staging.publish(() => {
    const { originals, ...journal } = plan();
    const warnings = [
      ...(host ? lossesOf(report, host) : []),
      ...(target.folderWarnings?.(DISK, folder) ?? []).filter(
        ({ file }) =>
          !journal.outgoing.some((name) => resolve(model?.root ?? folder, name) === resolve(file as string)),
      ),
    ];
    if (strict && warnings.length > 0) throw stoppedForWarnings(warnings);
    for (const warning of warnings) warn(warning);
    if (originals) {
      published = { ...report, originals };
      writeFileSync(join(staging.path, REPORT_FILE), `${JSON.stringify(published, null, 2)}\n`, {
        flush: true,
      });
    }
    const fromGraph = (name: string): string => posix.relative(`/${model?.graph ?? ''}`, `/${name}`);
    const setAside = Object.entries(journal.setAside ?? {}).map((names) => names.map(fromGraph));
    if (setAside.length > 0) published = { ...published, setAside: Object.fromEntries(setAside) };
    return journal;
  });
  return published;
}

/** Refuses a graph that Vosk would crash on, or decode wrongly with, in the model that it is about to become part of. */
export async function requireFit(report: Report, { model }: Placement): Promise<void> {
  if (model?.isWhole !== false) return;
  const { root, graph } = model;
  const target = (await import('../../targets/registry.js')).targetOfReport(report);
  const refuse = (cause: string, remedy = 'Write it to another folder'): never => {
    throw new InputError({
      file: join(root, graph),
      cause: `Vosk loads its graph from here, and ${cause}`,
      remedy,
    });
  };
  if (report.part)
    refuse('cannot search a graph in parts', 'Write the parts elsewhere, and hclg link them into here');
  if (!report.graph.file.endsWith('.fst') || target.labels !== 'transition-ids')
    refuse(`cannot search this one, which is for the target ${report.settings.target}`);
  if (!report.settings.selfLoops) refuse('cannot search a graph without self-loops');
  const source = report.inputs.find(({ role }) => role === 'model/final.mdl');
  const own = findIn(DISK, root, 'am/final.mdl', 'final.mdl');
  if (!source || !own || matches(own, source)) return;
  const [ours, theirs] = await Promise.all([source.path, own].map(pdfsOfTransitions));
  if (ours !== theirs) refuse(`this one is for ${source.path}, whose HMMs are not those of ${own}`);
}

async function pdfsOfTransitions(path: string): Promise<string> {
  const { list } = kaldiHmmStates(await readFileWith(DISK, path, readTransitionModel), path);
  return String(list.flatMap(transitionsOf).map(({ pdf }) => pdf));
}

/** What a Vosk model can no longer do once it has this graph. */
function lossesOf(report: Report, layout: VoskLayout): Problem[] {
  const { root, graph } = layout;
  const originals = new Originals(layout);
  const losses: Problem[] = [];
  const [pair, whole] = [PAIR_FILES[0], GRAPH_FILE].map((name) => posix.join(graph, name));
  const tookGrammars = originals.has(pair) && !originals.has(whole);
  if (report.graph.file === GRAPH_FILE && tookGrammars)
    losses.push({
      file: join(root, whole),
      cause:
        "Vosk will load this in place of the model's look-ahead pair, and then ignores every run-time grammar",
      remedy: 'To keep them, use the target "vosk", or mkgraph --lookahead',
    });
  // A build says itself why it has no second pass, but a link never has one.
  if (report.linked && findIn(DISK, root, RESCORING_NGRAMS))
    losses.push({ file: root, cause: 'a graph with slots is no n-gram, so the model loses its second pass' });
  return losses;
}

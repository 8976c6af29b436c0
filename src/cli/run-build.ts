import { join } from 'node:path';
import type { Argv } from 'yargs';
import type { RunOptions } from '../pipeline/publication.js';
import { graphFolderOf } from '../pipeline/publish/placement.js';
import { slotFolder } from '../recipe/parts.js';
import { formatBytes, grouped, plural } from '../support/text.js';
import type { Report } from '../targets/folder/report.js';
import { AlreadyReported, Interrupted } from './failure.js';
import { parseBytes, wholeNumber } from './option-types.js';
import { mixingLines, pruningLines } from './print.js';
import { jsonWatcher, textWatcher } from './progress.js';

export interface RunArguments {
  strict?: boolean;
  'max-memory'?: number;
  threads?: number;
  log?: string;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The options of every command that builds a graph. */
export function runOptions<T>(parser: Argv<T>): Argv<T & RunArguments> {
  return parser.options({
    strict: { type: 'boolean', describe: 'Treat warnings as errors' },
    'max-memory': {
      type: 'string',
      requiresArg: true,
      coerce: parseBytes,
      describe: 'The most memory to use, as in 800MB or 4GiB',
      defaultDescription: 'all there is',
    },
    threads: {
      ...wholeNumber('--threads', 1),
      describe: 'The most threads to use',
      defaultDescription: 'all cores',
    },
    log: {
      choices: ['stages', 'warnings', 'json'],
      describe: 'What to write to standard error',
      defaultDescription: 'stages on a terminal, or else warnings',
    },
  }) as Argv<T & RunArguments>;
}

/** Runs a build with progress on standard error, and stops it cleanly on Ctrl-C. */
export async function runBuild(
  argv: RunArguments,
  start: (options: RunOptions) => Promise<Report>,
): Promise<Report> {
  const log = argv.log ?? (process.stderr.isTTY ? 'stages' : 'warnings');
  const watcher = log === 'json' ? await jsonWatcher() : textWatcher(log === 'stages');
  const controller = new AbortController();
  const interrupt = (signal: NodeJS.Signals): void => controller.abort(new Interrupted(signal));
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    const { strict, threads, 'max-memory': maxMemory } = argv;
    const report = await start({
      strict,
      threads,
      maxMemory,
      signal: controller.signal,
      onEvent: watcher.onEvent,
    });
    watcher.close(report);
    return report;
  } catch (error) {
    watcher.close(undefined, error);
    throw log === 'json' ? new AlreadyReported(error) : error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

/** What a build has left in `out`, in a few lines. */
export async function summary(report: Report, out: string): Promise<string[]> {
  const { targetOfReport } = await import('../targets/registry.js');
  const { graph, settings, words, rescoring } = report;
  const folder = graphFolderOf(out);
  const [, ...others] = targetOfReport(report).files;
  const isCtc = settings.blank !== undefined;
  const facts = [
    ...(words ? [plural(words.sayable, 'word')] : []),
    `target ${settings.target}`,
    ...(isCtc ? [] : [settings.selfLoops ? `self-loop scale ${settings.selfLoopScale}` : 'no self-loops']),
    ...(words && !isCtc && settings.silence === undefined ? ['no optional silence'] : []),
  ];
  const slots = Object.entries(report.slots ?? {});
  return [
    `${[join(folder, graph.file), ...others].join(' and ')}: ${sizeOf(report)}`,
    `${(report.linked ? [`with ${plural(report.linked.length, 'slot')}`] : facts).join(', ')}; ${historyOf(report)}`,
    ...mixingLines(report.mixing),
    ...pruningLines(report.pruning),
    ...(rescoring
      ? [
          `second pass: ${plural(rescoring.ngrams, 'n-gram')}${rescoring.rnnlm ? ', and an RNNLM' : ''}`,
          ...mixingLines(rescoring.mixing),
        ]
      : []),
    ...setAsideLines(report, folder),
    ...slots.flatMap(([slot, own]) => [
      `${join(folder, slotFolder(slot), own.graph.file)}: ${sizeOf(own)}; ${historyOf(own)}`,
      ...setAsideLines(own, join(folder, slotFolder(slot))),
    ]),
    ...(report.part?.calls.length
      ? ['This graph is in parts. To join them for a decoder, run hclg link.']
      : []),
  ];
}

function sizeOf({ graph }: Report): string {
  return `${grouped(graph.states)} states, ${grouped(graph.arcs)} arcs, ${formatBytes(graph.bytes)}`;
}

function historyOf({ isKept, cached, seconds, peakMemoryBytes, warnings }: Report): string {
  const built = cached
    ? 'copied from the cache'
    : `built in ${seconds.toFixed(1)} s and ${formatBytes(peakMemoryBytes)}`;
  return `${isKept ? 'unchanged' : built}${warnings.length > 0 ? `, with ${plural(warnings.length, 'warning')}` : ''}`;
}

function setAsideLines({ setAside = {}, originals }: Report, folder: string): string[] {
  const names = Object.values(setAside).map((aside) => aside.replace(/^\.\.\//, ''));
  if (originals && names.length > 0)
    return [`the files that were in the way are kept, as ${names.join(', ')}`];
  return Object.entries(setAside).map(
    ([name, aside]) => `${join(folder, name)} was not as hclg wrote it, and is kept as ${aside}`,
  );
}

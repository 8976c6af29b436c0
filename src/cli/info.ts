import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { CommandModule } from 'yargs';
import type { FstSummary } from '../fst/ops/summarize.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { REPORT_FILE } from '../io/file-names.js';
import { isFolder } from '../io/files.js';
import type { FstFile } from '../io/fst-files.js';
import type { ConstFile } from '../io/openfst/const-file.js';
import { DISK } from '../pipeline/disk/disk.js';
import { slotFolder } from '../recipe/parts.js';
import { formatBytes, grouped } from '../support/text.js';
import type { Report } from '../targets/folder/report.js';
import { aligned, print, printJson } from './print.js';
import { stageLine } from './progress.js';

interface Description extends FstSummary {
  type?: string;
  semiring: string;
  provenance?: FstFile['provenance'];
  report?: Report;
  /** Of a graph in parts: each slot that is called, and the size of its part if the folder has one. */
  slots?: Record<string, Report['graph'] | null>;
}

export const infoCommand: CommandModule<object, { path: string; json?: boolean }> = {
  command: 'info <path>',
  describe: "Describe a graph's folder or an FST file",
  builder: (parser) =>
    parser
      .positional('path', {
        type: 'string',
        demandOption: true,
        describe: 'A folder, an OpenFst binary or a .hclg file',
      })
      .option('json', { type: 'boolean', describe: 'Print JSON' })
      .example('$0 info graph', "Show the graph's size and how it was built"),
  async handler({ path, json }) {
    const description = await describe(path);
    if (json) printJson(description);
    else print(asText(description));
  },
};

async function describe(path: string): Promise<Description> {
  if (isFolder(DISK, path)) {
    const { openFolder } = await import('../pipeline/open-folder.js');
    const { openGraph, openGraphFile } = await import('../pipeline/open-graph.js');
    const folder = await openFolder(path);
    const report = await folder.report();
    const called = new Set(report?.part?.calls.map(({ slot }) => slot));
    const slots: Description['slots'] = {};
    for (const slot of called) {
      const place = join(folder.path, slotFolder(slot));
      const own = isFolder(DISK, place) ? await (await openFolder(place)).report() : undefined;
      slots[slot] = own?.graph ?? null;
      for (const inner of own?.part?.calls ?? []) called.add(inner.slot);
    }
    const file = await openGraphFile(folder);
    const summary =
      (file && (await describeInFile(file, report))) ?? (await describeLoaded((await openGraph(folder))[0]));
    return { ...summary, report, slots: report?.part && slots };
  }
  const file = await (await import('../io/openfst/const-file.js')).ConstFile.open(DISK, path);
  const inFile = file && (await describeInFile(file));
  if (inFile) return { type: file.header.type, ...inFile };
  const { readFileWith } = await import('../io/inputs.js');
  const { readFst } = await import('../io/fst-files.js');
  const { fst, type, provenance } = await readFileWith(DISK, path, readFst);
  return { type, ...(await describeLoaded(fst)), provenance };
}

async function describeLoaded(fst: PackedFst): Promise<Description> {
  return { semiring: fst.semiring.name, ...(await import('../fst/ops/summarize.js')).summarize(fst) };
}

async function describeInFile(file: ConstFile, report?: Report): Promise<Description | undefined> {
  const { summarizeFile } = await import('../io/openfst/summarize-file.js');
  try {
    const { numStates: states, numArcs: arcs, start } = file.header;
    const isUnchanged = isAsBuilt(file.path, report);
    const counts = isUnchanged && report?.graph.counts;
    const summary = counts
      ? { states, arcs, start, ...counts, usefulStates: states }
      : summarizeFile(file, isUnchanged);
    return summary && { semiring: file.header.semiring.name, ...summary };
  } finally {
    file.close();
  }
}

/** A build leaves a whole graph trim, and writes its report last. A graph that was changed since then is newer. */
function isAsBuilt(graph: string, report: Report | undefined): boolean {
  if (!report || report.part || basename(graph) !== report.graph.file) return false;
  const { size, mtimeMs } = statSync(graph);
  const written = statSync(join(dirname(graph), REPORT_FILE), { throwIfNoEntry: false })?.mtimeMs;
  return size === report.graph.bytes && written !== undefined && mtimeMs <= written;
}

function asText({ type, semiring, provenance, report, slots, ...counts }: Description): string[] {
  const useless = counts.states - counts.usefulStates;
  const rows = [
    ...(type ? [['type', type]] : []),
    ['semiring', semiring],
    ['states', grouped(counts.states)],
    ['arcs', grouped(counts.arcs)],
    ['final states', grouped(counts.finalStates)],
    ['input ε-arcs', grouped(counts.inputEpsilons)],
    ['output ε-arcs', grouped(counts.outputEpsilons)],
    ['self-loops', grouped(counts.selfLoops)],
    ['trim', useless === 0 ? 'yes' : `no: ${grouped(useless)} states are on no path`],
    ...Object.entries(slots ?? {}).map(([slot, size]) => [
      `slot ${slot}`,
      size
        ? `${grouped(size.states)} states and ${grouped(size.arcs)} arcs more, in ${slotFolder(slot)}`
        : 'its part is elsewhere',
    ]),
    ...Object.entries(provenance ?? {}).map(([key, value]) => [key, JSON.stringify(value)]),
  ];
  if (!report) return aligned(rows, 2);
  const { min, max } = report.outgoingLogMass;
  rows.push(
    ...(min === null
      ? []
      : [['log of outgoing mass', `${min.toFixed(3)} to ${max?.toFixed(3)}, before self-loops`]]),
    ...Object.entries(report.settings).map(([key, value]) => [key, String(value)]),
    [
      'built by',
      `hclg ${report.hclg} in ${report.seconds.toFixed(1)} s and ${formatBytes(report.peakMemoryBytes)}`,
    ],
    ...report.inputs.map(({ role, path, sha256 }) => [role, `${path} (SHA-256 ${sha256.slice(0, 12)}…)`]),
  );
  return [
    ...aligned(rows, 2),
    '',
    ...report.stages.map(stageLine),
    ...report.warnings.map((warning) => `warning: ${warning}`),
    ...(report.notes ?? []).map((note) => `note: ${note}`),
  ];
}

import { FstBuilder } from '../../fst/builder.js';
import { EPSILON, NO_STATE } from '../../fst/fst.js';
import { hasSilentCycle } from '../../fst/ops/silent-cycles.js';
import { trim } from '../../fst/ops/trim.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import { composeTopology, encodeGrammarFst, foldForDecoder, KALDI_TABLES } from '../../graph/index.js';
import {
  GRAPH_FILE,
  GUESSES_FILE,
  LABELS_FILE,
  MISSING_WORDS_FILE,
  PHONES_FILE,
  PRONUNCIATIONS_FILE,
  REPORT_FILE,
  WORDS_FILE,
} from '../../io/file-names.js';
import { findIn } from '../../io/files.js';
import { Inputs, readFileWith } from '../../io/inputs.js';
import {
  contextOf,
  FIRST_JUNCTION,
  FIRST_SLOT,
  isKaldiCode,
  junctionLabel,
  symbolOf,
} from '../../io/junction-labels.js';
import { forEachLine } from '../../io/lines.js';
import { encodeOpenFst } from '../../io/openfst/write-binary.js';
import { encodeSymbols } from '../../io/symbols.js';
import { describeProblem, InputError, type Problem } from '../../support/errors.js';
import { VERSION } from '../../support/version.js';
import { FolderWriter } from '../../targets/folder/folder-writer.js';
import { GraphFolder } from '../../targets/folder/graph-folder.js';
import { labelTableLines } from '../../targets/folder/label-table.js';
import { inputsOfAll, type Report } from '../../targets/folder/report.js';
import { targetNamed } from '../../targets/registry.js';
import type { OutputContext, OutputPlan, WrittenGraph } from '../../targets/target.js';
import { describeGraph } from '../../targets/writers/hclg.js';
import { DISK } from '../disk/disk.js';
import { openFolder } from '../open-folder.js';
import { isSameFile } from '../publish/contents.js';
import { recipeOf, recipePathFrom } from '../publish/paths.js';
import { placementOf } from '../publish/placement.js';
import { publish, requireFit } from '../publish/publish.js';
import { Staging } from '../publish/staging.js';
import { WorkerPool } from '../threads/pool.js';
import { Parts, type PartsOptions } from './graph-parts.js';
import type { Part } from './part-folder.js';

/** Where `link` finds the parts, and what it makes of them. */
export interface LinkOptions extends PartsOptions {
  /** Write `HCLG.gra` for Kaldi's grammar decoders, and not a plain graph. */
  grammar?: boolean;
}

const GRAMMAR_FILE = 'HCLG.gra';

/** Kaldi's own folders do not say how they were built. These are the defaults of `mkgraph.sh`. */
const KALDI_SETTINGS = {
  target: 'kaldi',
  selfLoops: true,
  selfLoopScale: 0.1,
  transitionScale: 1,
  push: 'log',
};

/**
 * Joins a graph's parts into one graph in `out`, for the decoder that they were built for. Returns its report.
 *
 * Requires the folder of a recipe with a separate slot, or parts in Kaldi's format, all of one model.
 *
 * Cost: linear in the result, which has a copy of a slot for each history that can follow it.
 *
 * @example
 * await build('data/tiny/parts.json', { out: 'parts' });
 * (await link('parts', 'linked')).graph.file; // => 'HCLG.fst'
 */
export async function link(top: string, out: string, options: LinkOptions = {}): Promise<Report> {
  const began = performance.now();
  const parts = await Parts.open(await openFolder(top), options);
  if (parts.all.some(({ folder }) => isSameFile(folder.path, out)))
    throw new InputError({
      file: out,
      cause: 'the graph would replace one of its own parts',
      remedy: 'Write to another folder',
    });
  const warnings: Problem[] = parts.all
    .filter(({ report }) => !report)
    .map(({ folder }) => ({
      file: folder.path,
      cause: 'hclg did not build it, so only its phones can be checked against the other parts',
    }));
  const warn = (warning: Problem): void => void warnings.push(warning);
  const staging = await Staging.open(placementOf(out), warn);
  try {
    const writer = new FolderWriter(DISK, { ...staging.placement, staging: staging.path });
    await writeLinkedTables(parts, writer);
    const written = await (options.grammar ? writeGrammarFile : writeLinked)(parts, writer);
    const own = parts.top.report;
    const report: Report = {
      format: 'hclg-report',
      version: 1,
      hclg: VERSION,
      recipe: recipePathFrom(out, own?.recipe && !options.slots ? recipeOf(top, own.recipe) : undefined),
      settings: own?.settings ?? KALDI_SETTINGS,
      inputs: inputsOfAll(parts.all.flatMap((part) => part.report ?? [])),
      searched: own?.searched,
      stages: [],
      ...written,
      pruning: own?.pruning,
      linked: [...parts.slots].flatMap(([name, part]) => (part ? name : [])),
      warnings: warnings.map(describeProblem),
      files: writer.listing(),
      seconds: Math.round(performance.now() - began) / 1000,
      peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
    };
    await requireFit(report, staging.placement);
    writer.table(REPORT_FILE, [JSON.stringify(report, null, 2)]);
    return { ...(await publish(staging, report, false, warn)), warnings: warnings.map(describeProblem) };
  } finally {
    staging.discard();
  }
}

async function writeLinked(parts: Parts, writer: FolderWriter): Promise<WrittenGraph> {
  const { ctc, top, words } = parts;
  const fst = trim(parts.linked());
  if (fst.start === NO_STATE)
    throw new InputError({ file: top.folder.path, cause: 'no sentence is left', remedy: 'Switch a slot on' });
  // A slot with an empty path can close a cycle of ε-arcs. Only one from Kaldi or from a lang folder can have such a path.
  if (isKaldiCode(top.code) && hasSilentCycle(fst, (label) => label === EPSILON)) {
    const cause = 'the graph has a cycle that takes no frame, which would abort a decoder';
    throw new InputError({
      file: top.folder.path,
      cause,
      remedy: 'Give the slot in it a word on every path',
    });
  }
  const { fstType = 'const', aligned } = top.report?.part ?? {};
  if (!ctc) {
    await writer.fst(GRAPH_FILE, encodeOpenFst({ fst }, fstType, aligned));
    return describeGraph({ [GRAPH_FILE]: fst }, writer);
  }
  const { settings } = top.report as Report;
  const [target, pool] = [targetNamed(settings.target), new WorkerPool()];
  const graph = await composeTopology(
    pool,
    ctc.asTokens(),
    await foldForDecoder(pool, fst, target.isEpsilonFree),
  );
  // A CTC target reads only these fields of a plan.
  const plan = {
    model: ctc,
    words,
    settings: { ...settings, fstType, aligned, copies: [] },
  } as unknown as OutputPlan;
  const untimed = <T>(_: string, work: () => T): T => work();
  const stages: OutputContext['stages'] = { fst: untimed, sized: untimed, task: untimed };
  return target.write(graph, plan, { inputs: new Inputs(DISK), writer, pool, stages });
}

async function writeGrammarFile({ top, slots }: Parts, writer: FolderWriter): Promise<WrittenGraph> {
  const { code } = top;
  if (!isKaldiCode(code)) {
    const cause = 'Kaldi\'s grammar file needs a left-biphone model and the target "kaldi"';
    throw new InputError({ file: top.folder.path, cause, remedy: 'Leave out --grammar, for a plain graph' });
  }
  // Parts from different builds may number their slots differently. The top's numbers stay.
  const symbols = new Map([...top.calls].map(([symbol, name]) => [name, symbol]));
  for (const name of slots.keys())
    if (!symbols.has(name)) symbols.set(name, Math.max(FIRST_SLOT - 1, ...symbols.values()) + 1);
  const machines = new Map<number, PackedFst>();
  for (const [name, part] of slots) {
    const renumbered = (label: number): number => {
      const callee = label >= FIRST_JUNCTION && part?.calls.get(symbolOf(code, label));
      return callee ? junctionLabel(code, symbols.get(callee) as number, contextOf(code, label)) : label;
    };
    // To Kaldi, an empty machine is a slot that is switched off.
    const fst = part
      ? part.fst.with({ input: part.fst.input.map(renumbered) })
      : new FstBuilder(TROPICAL).build();
    machines.set(code.offset + (symbols.get(name) as number), fst);
  }
  await writer.fst(GRAMMAR_FILE, encodeGrammarFst(code.offset, top.fst, machines));
  const { graph, outgoingLogMass } = describeGraph({ [GRAMMAR_FILE]: top.fst }, writer);
  for (const { numStates, numArcs } of machines.values()) {
    graph.states += numStates;
    graph.arcs += numArcs;
  }
  return { graph, outgoingLogMass };
}

const NUMBERED_LEXICON = 'phones/align_lexicon.int';
/** The tables with a line for each word, which must be joined. The other tables are the model's, and so the same for every part. */
const OF_WORDS = [
  PRONUNCIATIONS_FILE,
  MISSING_WORDS_FILE,
  GUESSES_FILE,
  'phones/align_lexicon.txt',
  NUMBERED_LEXICON,
];

/** Writes the tables of a graph that is joined from parts. The top part's words keep their numbers. */
async function writeLinkedTables(parts: Parts, writer: FolderWriter): Promise<void> {
  const { top, words } = parts;
  if (top.phones) writer.table(PHONES_FILE, encodeSymbols(top.phones));
  for (const name of [...KALDI_TABLES, 'num_pdfs'].filter(
    (one) => one !== WORDS_FILE && !OF_WORDS.includes(one),
  )) {
    const path = findIn(DISK, top.folder.path, name);
    if (path) writer.table(name, await readFileWith(DISK, path, (file) => file.bytes()));
  }
  writer.table(WORDS_FILE, encodeSymbols(words));
  const meanings = await new GraphFolder(DISK, top.folder.path, parts).labels();
  if (meanings) writer.table(LABELS_FILE, labelTableLines(meanings));

  const renumbered = (part: Part, [word, , ...phones]: string[]): string[] => {
    const label = words.label(part.words.describe(Number(word)));
    return label === undefined ? [] : [String(label), String(label), ...phones];
  };
  for (const name of OF_WORDS) {
    const lines = new Set<string>();
    for (const part of parts.all) {
      const path = findIn(DISK, part.folder.path, name);
      const fieldsOf = (fields: string[]): string[] =>
        name === NUMBERED_LEXICON ? renumbered(part, fields) : fields;
      if (path)
        await readFileWith(DISK, path, (file) =>
          forEachLine(file, (line) => lines.add(fieldsOf(line.texts()).join(' '))),
        );
    }
    lines.delete('');
    if (lines.size > 0) writer.table(name, lines);
  }
}

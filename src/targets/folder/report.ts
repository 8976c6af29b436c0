import * as z from 'zod';
import { SMOOTHINGS } from '../../lm/index.js';

const count = z.int().min(0);

const stage = z.object({
  name: z.string(),
  /** Missing for a stage that makes no machine, such as reading. */
  states: count.optional(),
  arcs: count.optional(),
  /** Whether it had nothing to do. Its size is then that of the stage before. */
  skipped: z.boolean().optional(),
  seconds: z.number(),
  /** The process's resident memory when the stage ended. */
  memoryBytes: count,
});

const mixing = z.object({
  parts: z.array(
    z.object({ path: z.string(), weight: z.number(), smoothing: z.enum(SMOOTHINGS).optional() }),
  ),
  tunedOn: z.string().optional(),
});

const fingerprints = z.record(z.string(), z.object({ bytes: count, sha256: z.string().optional() }));

export const reportSchema = z.object({
  format: z.literal('hclg-report'),
  version: z.int().max(1, 'this file is from a newer release. Upgrade hclg'),
  hclg: z.string(),
  /** The recipe's path from the graph's folder, if it was built from a recipe file. */
  recipe: z.string().optional(),
  settings: z.object({
    target: z.string(),
    selfLoops: z.boolean(),
    selfLoopScale: z.number(),
    transitionScale: z.number(),
    push: z.string(),
    /** The phone of optional silence, where it is known. */
    silence: z.string().optional(),
    /** The blank token of a CTC model. */
    blank: z.string().optional(),
  }),
  inputs: z.array(z.object({ role: z.string(), path: z.string(), bytes: count, sha256: z.string() })),
  /** Each place where the build looked for a file, and whether one was there. */
  searched: z.record(z.string(), z.boolean()).optional(),
  stages: z.array(stage),
  graph: z.object({
    file: z.string(),
    states: count,
    arcs: count,
    bytes: count,
    /** The first release wrote only `labels` and `weights`. */
    checksums: z.object({
      labels: count,
      weights: count,
      sources: count.optional(),
      destinations: count.optional(),
    }),
    /** Given for a graph of HMMs in one file, so that `info` need not read the graph. */
    counts: z
      .object({ finalStates: count, inputEpsilons: count, outputEpsilons: count, selfLoops: count })
      .optional(),
  }),
  /** The natural log of the probability that leaves a state, before the self-loops; null for a CTC graph or a pair. */
  outgoingLogMass: z.object({ min: z.number().nullable(), max: z.number().nullable() }),
  words: z.object({ sayable: count, missing: count, lostMass: z.number() }).optional(),
  pruning: z.object({ threshold: z.number(), ngrams: count, ngramsBefore: count }).optional(),
  mixing: mixing.optional(),
  /** Vosk's second pass: its number of n-grams, what they were mixed from, and whether it has an RNNLM. */
  rescoring: z.object({ ngrams: count, mixing: mixing.optional(), rnnlm: z.boolean() }).optional(),
  /** Given if the folder holds one part of a graph that was cut at its slots. */
  part: z
    .object({
      version: z.int().max(1, 'this part is from a newer release. Upgrade hclg'),
      /** The slot that a recipe built it for, unless it is the top part. */
      slot: z.string().optional(),
      /** `offset` and `stride` are the `JunctionCode` by which its junctions' labels are packed. */
      offset: count,
      stride: z.int().min(1),
      calls: z.array(z.object({ slot: z.string(), symbol: count })),
      /** All the slots that it has or calls. */
      uses: z.array(z.string()),
      /** The model's files and settings, which all parts must share. */
      model: z.record(z.string(), z.string()),
      /** The file type that the linked graph is to have. */
      fstType: z.enum(['const', 'vector']),
      aligned: z.boolean().optional(),
      /** A digest of its recipe, by which a build knows that it has this part already. */
      key: z.string().optional(),
    })
    .optional(),
  /** The slots that were filled, if the graph was linked from parts. */
  linked: z.array(z.string()).optional(),
  /** Whether the graph was copied from an earlier build, whose stages these are. */
  cached: z.boolean().optional(),
  warnings: z.array(z.string()),
  /** What the user should know, though nothing is wrong. */
  notes: z.array(z.string()).optional(),
  /**
   * Every other file that the build wrote, by its path from the graph's folder. Machines, being large, have a hash only
   * in a Vosk model.
   */
  files: fingerprints,
  /** If a Vosk model was updated in place, the files that it came with, by their paths from its top folder. */
  originals: fingerprints.optional(),
  seconds: z.number(),
  peakMemoryBytes: count,
});

/** What a build did. It is also written to the graph's folder as `report.json`. */
export type Report = z.output<typeof reportSchema> & {
  /** The new name of each file that was in the build's way and not hclg's to delete. `report.json` leaves this out. */
  setAside?: Record<string, string>;
  /** The report of each separate slot's part, which is also in that part's folder. */
  slots?: Record<string, Report>;
  /** Whether a part was in its folder already, and was not built again. */
  isKept?: boolean;
};
export type StageReport = z.output<typeof stage>;

/** The inputs of several parts, each once. */
export function inputsOfAll(reports: Report[]): Report['inputs'] {
  return [...new Map(reports.flatMap(({ inputs }) => inputs.map((input) => [input.role, input]))).values()];
}

/**
 * Merges the reports of a graph's parts. A slot's stages are prefixed with its name, and a last stage sums the parts.
 */
export function asOneBuild(report: Report): Report {
  const slots = Object.entries(report.slots ?? {});
  if (slots.length === 0) return report;
  const all = [report, ...slots.map(([, own]) => own)];
  const [states, arcs, bytes] = (['states', 'arcs', 'bytes'] as const).map((measure) =>
    all.reduce((sum, { graph }) => sum + graph[measure], 0),
  );
  const stages = [
    ...report.stages,
    ...slots.flatMap(([slot, own]) => own.stages.map((one) => ({ ...one, name: `${slot} ${one.name}` }))),
    { name: 'parts', states, arcs, seconds: 0, memoryBytes: 0 },
  ];
  return { ...report, inputs: inputsOfAll(all), stages, graph: { ...report.graph, states, arcs, bytes } };
}

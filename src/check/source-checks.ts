// The checks of a graph against its recipe's sources. Each returns its faults, and none if it passes.
import { transitionsOf } from '../acoustic/index.js';
import type { Fst } from '../fst/fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { type Origins, REPEAT_COST } from '../grammar/index.js';
import type { Sources } from '../graph/index.js';
import { LABELS_FILE, WORDS_FILE } from '../io/file-names.js';
import type { InputRecord } from '../io/inputs.js';
import { REJECTED_WORD, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { Random } from '../support/random.js';
import { grouped, quote, someOf } from '../support/text.js';
import type { LabelMeaning } from '../targets/folder/label-table.js';
import type { Report } from '../targets/folder/report.js';
import type { Settings } from '../targets/target.js';
import { ClassOracle } from './class-oracle.js';
import { costInGraph, type GraphPath, randomWalk } from './graph-paths.js';
import { SpeechOracle } from './speech-oracle.js';
import { TwoSidedOracle } from './two-sided-oracle.js';

/**
 * Merging states rounds weights, by at most about this much for a sentence and for each of its frames. Tighter bounds
 * would fail correct graphs, and looser ones would pass a slightly wrong weight.
 */
const TOLERANCE = 0.02;
const TOLERANCE_PER_FRAME = 2e-4;
/** Frames in the phone loop that rejects speech are slow to check, so a longer walk through it is drawn again. */
const MAX_LOOP_FRAMES = 60;
const MAX_WALKS = 20;
/** How many faults of one kind are named. */
export const MAX_SHOWN = 3;

export interface Sampling {
  samples: number;
  seed: number;
}

export function checkSourcesUnchanged(records: InputRecord[], settings: Settings, report: Report): string[] {
  // `output.words` may be the folder's own table, which the build then replaced with a longer one.
  const isAsBuilt = ({ role, sha256 }: InputRecord): boolean =>
    sha256 === report.inputs.find((input) => input.role === role)?.sha256 ||
    (role === 'words' && sha256 === report.files[WORDS_FILE]?.sha256);
  const changed = records.filter((record) => !isAsBuilt(record));
  const keys = (['target', 'selfLoops', 'selfLoopScale', 'transitionScale'] as const).filter(
    (key) => settings[key] !== report.settings[key],
  );
  return [
    ...changed.map(({ path }) => `${path} is not the file that the graph was built from`),
    ...keys.map(
      (key) => `"output.${key}" is ${settings[key]}, and the graph was built with ${report.settings[key]}`,
    ),
  ];
}

export function checkTablesFit(
  sources: Sources,
  settings: Settings,
  words: SymbolTable,
  numbering: SymbolTable,
  meanings: LabelMeaning[] = [],
): string[] {
  const misnumbered = sayableWords(sources).filter(
    (word) => words.label(word) !== (numbering.label(word) ?? 0),
  );
  const pdfOf = new Map(sources.model.states.flatMap(transitionsOf).map(({ label, pdf }) => [label, pdf]));
  const expected = (label: number): number | undefined =>
    settings.labels === 'transition-ids' ? pdfOf.get(label) : label - 1;
  const wrong = meanings
    .filter(({ label, pdf = -1 }) => label !== 0 && (pdf !== expected(label) || pdf >= sources.model.numPdfs))
    .map(({ label }) => String(label));
  const faults: string[] = [];
  if (misnumbered.length > 0)
    faults.push(`${WORDS_FILE} is another graph's: it lacks or misnumbers ${someOf(misnumbered.map(quote))}`);
  if (wrong.length > 0)
    faults.push(`${LABELS_FILE} is another model's: it gives wrong pdfs for ${someOf(wrong)}`);
  return faults;
}

/** Half the samples come from the sources, to show nothing is lost, and half from the graph, to show nothing is added. */
export function checkSentences(
  graph: Fst,
  numbering: SymbolTable,
  sources: Sources,
  settings: Settings,
  origins: Origins,
  { samples, seed }: Sampling,
): string[] {
  const sayable = new Set(sayableWords(sources));
  const grammar = new ClassOracle(sources.grammar, sayable, origins);
  const { main } = sources.grammar;
  const twoSided =
    'fst' in main && main.written && new TwoSidedOracle({ ...main, written: main.written }, sayable);
  // The oracle gets the whole dictionary, since picking out the grammar's words is among the work to be checked.
  const speech = new SpeechOracle(
    { ...sources.lexicon, pronunciations: sources.all },
    sources.model,
    settings,
  );
  const labelsOf = (sentence: string[], words: SymbolTable): number[] =>
    sentence.map((word) => words.label(word) ?? words.nextLabel);
  const random = new Random(seed);
  const rejectsWhole = sources.grammar.rejects && 'fst' in main;
  const fromSources = (): GraphPath => {
    const [heard, written = heard] =
      rejectsWhole && random.next() < 0.1
        ? [Array(1 + random.below(2)).fill(REJECTED_WORD)]
        : twoSided
          ? twoSided.sample(random)
          : [grammar.sample(random)];
    return {
      frames: speech.sample(labelsOf(heard, sources.words), random),
      words: labelsOf(written, numbering),
    };
  };
  const fromGraph = (): GraphPath | undefined => {
    const looped = sources.lexicon.loop && numbering.label(REJECTED_WORD);
    for (let tries = 0; tries < MAX_WALKS; tries++) {
      const path = randomWalk(graph, random);
      if (!looped || (path && (path.frames.length <= MAX_LOOP_FRAMES || !path.words.includes(looped))))
        return path;
    }
    return undefined;
  };
  const costBySources = (sentence: string[], frames: number[]): number | undefined => {
    const cost = (heard: string[]): number => speech.cost(labelsOf(heard, sources.words), frames);
    const canBeginWith = (heard: string[]): boolean =>
      speech.canBeginWith(labelsOf(heard, sources.words), frames);
    const isRejected =
      rejectsWhole && sentence.length > 0 && sentence.every((word) => word === REJECTED_WORD);
    const asRejected = isRejected ? (sentence.length - 1) * REPEAT_COST + cost(sentence) : Infinity;
    const own = twoSided ? twoSided.cost(sentence, { cost, canBeginWith }) : grammar.cost(sentence);
    return own === undefined ? undefined : Math.min(asRejected, twoSided ? own : own + cost(sentence));
  };
  const faults: string[] = [];
  const lost = { backingOff: 0, direct: 0 };
  for (let sample = 0; sample < samples; sample++) {
    const path = (sample % 2 === 1 && fromGraph()) || fromSources();
    const sentence = path.words.map((label) => numbering.describe(label));
    const expected = costBySources(sentence, path.frames);
    if (expected === undefined) continue;
    const actual = costInGraph(graph, path);
    const tolerance = TOLERANCE + TOLERANCE_PER_FRAME * path.frames.length;
    if (actual === expected || Math.abs(actual - expected) <= tolerance) continue;
    if (actual === Infinity && !twoSided)
      lost[grammar.cost(sentence, false) === Infinity ? 'backingOff' : 'direct']++;
    faults.push(describeFault(quote(sentence.join(' ')), actual, expected));
  }
  if (faults.length === 0) return [];
  const hint = `${grouped(lost.backingOff)} of the lost sentences need the grammar to back off, so its back-off arcs are missing`;
  return [
    `${grouped(faults.length)} of ${grouped(samples)} sampled sentences are wrong`,
    ...(lost.backingOff > lost.direct ? [hint] : []),
    ...[...new Set(faults)].slice(0, MAX_SHOWN),
  ];
}

function sayableWords({ grammar, words, all }: Sources): string[] {
  const pronounced = new Set(Array.from({ length: all.size }, (_, entry) => all.word(entry)));
  return grammar.words.filter(
    (word) => word !== SENTENCE_START && word !== SENTENCE_END && pronounced.has(words.label(word) ?? 0),
  );
}

function describeFault(sentence: string, actual: number, expected: number): string {
  if (actual === Infinity) return `the graph lacks a way to say ${sentence}`;
  if (expected === Infinity) return `the graph says ${sentence} in a way that the sources do not allow`;
  return `${sentence} costs ${actual.toFixed(3)} by the graph's weights and ${expected.toFixed(3)} by the sources`;
}

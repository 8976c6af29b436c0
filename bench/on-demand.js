// Decodes with a static graph, a look-ahead pair and the whole cascade composed on demand, and counts the transitions
// that a sentence visits, as section 5 of "Speech Recognition by Composition of Weighted Finite Automata" does.
//
//   node bench/on-demand.js RECIPE TRANSCRIPT SCORES...
//
// The recipe must have a Kaldi model, and each file of scores one sentence.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BeamSearch } from '../dist/decode/beam-search.js';
import { readScores } from '../dist/decode/scores/read-scores.js';
import { countErrors, NO_ERRORS, readTranscript } from '../dist/decode/transcript.js';
import { CachedMatcher } from '../dist/fst/ops/compose/matcher.js';
import { compose, labelReachabilityFilter } from '../dist/fst-library.js';
import { LABELS_FILE, WORDS_FILE } from '../dist/io/file-names.js';
import { readFileWith } from '../dist/io/inputs.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { openFolder } from '../dist/pipeline/open-folder.js';
import { openGraph } from '../dist/pipeline/open-graph.js';
import { formatBytes, grouped } from '../dist/support/text.js';
import { buildWith } from './build-with.js';
import { composeCascade, readComponents, writeComponents } from './cascade.js';

/** @import { Fst } from '../dist/fst-library.js' */
/** @typedef {{ beam: number, maxActive: number }} Width */
/** @typedef {{ path: string, id: string, words: string[], visited: number, seconds: number }} Sentence */

const WAYS = ['static', 'pair', 'cascade'];
const ACOUSTIC_SCALE = 0.15;
/** The table is for the first. Sentences on which the ways disagree are searched again with the next. */
const WIDTHS = [
  { beam: 16, maxActive: 7000 },
  { beam: 16, maxActive: 30_000 },
  { beam: 20, maxActive: 100_000 },
];

const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
/** @param {number[]} values */
const sum = (values) => values.reduce((a, b) => a + b, 0);

/**
 * @param {string} work
 * @param {string} way
 */
async function open(work, way) {
  const folder = await openFolder(join(work, way));
  const stored = await (way === 'cascade' ? readComponents(folder.path) : openGraph(folder));
  /** @type {Fst} */
  let graph = stored[0];
  const filter = labelReachabilityFilter({ pushLabels: true, pushWeights: true });
  if (way === 'pair') graph = compose(stored[0], stored[1], { filter });
  if (way === 'cascade') graph = composeCascade(stored);
  return { folder, stored, graph };
}

/**
 * Counts the transitions of all the states that can be reached.
 * @param {string} work
 * @param {string} way
 */
async function count(work, way) {
  const { stored, graph } = await open(work, way);
  let composed = 0;
  for (let state = 0; state < graph.numStates; state++) {
    const { begin, end } = graph.arcs(state);
    composed += end - begin;
  }
  return { stored: sum(stored.map(({ numArcs }) => numArcs)), composed };
}

/** A machine that counts the transitions of the distinct states that it is asked for. */
class Watched {
  visited = 0;
  isSeen = new Uint8Array(1 << 27);

  /** @param {Fst} fst */
  constructor(fst) {
    this.fst = fst;
    this.semiring = fst.semiring;
    this.start = fst.start;
    this.sizeHint = fst.sizeHint;
  }

  get numStates() {
    return this.fst.numStates;
  }

  /** @param {number} state */
  final(state) {
    return this.fst.final(state);
  }

  /** @param {number} state */
  arcs(state) {
    const arcs = this.fst.arcs(state);
    const [byte, bit] = [state >> 3, 1 << (state & 7)];
    if (!(this.isSeen[byte] & bit)) this.visited += arcs.end - arcs.begin;
    this.isSeen[byte] |= bit;
    return arcs;
  }

  /** Returns the count, and begins another. */
  take() {
    const { visited } = this;
    this.visited = 0;
    this.isSeen.fill(0, 0, 1 + (this.numStates >> 3));
    return visited;
  }
}

/**
 * As in `hclg decode`, a state that has been composed is kept for later sentences.
 * @param {string} work
 * @param {string} way
 * @param {Width} width
 * @param {string[]} paths
 */
async function decodeAll(work, way, width, paths) {
  const { folder, graph } = await open(work, way);
  const [table, meanings = []] = [await folder.words(), await folder.labels()];
  const pdfOf = new Int32Array(1 + meanings.reduce((most, { label }) => Math.max(most, label), 0));
  for (const { label, pdf = -1 } of meanings) pdfOf[label] = pdf;
  const watched = new Watched(way === 'static' ? graph : new CachedMatcher(graph));
  const search = new BeamSearch(watched, pdfOf, { acousticScale: ACOUSTIC_SCALE, ...width });
  const startSeconds = cpuSeconds();
  /** @type {Sentence[]} */
  const sentences = [];
  /** @type {number[]} */
  const peaks = [];
  for (const path of paths) {
    await readFileWith(DISK, path, (file) =>
      readScores(file, (utterance) => {
        const began = cpuSeconds();
        const words = search.decode(utterance).words.map((label) => table.describe(label));
        sentences.push({
          path,
          id: utterance.id,
          words,
          seconds: cpuSeconds() - began,
          visited: watched.take(),
        });
        peaks.push(1024 * process.resourceUsage().maxRSS);
      }),
    );
  }
  return { startSeconds, sentences, peaks };
}

/**
 * @param {string} work
 * @param {string} path
 */
async function prepare(work, path) {
  const recipe = await loadRecipe(path);
  await buildWith(recipe, { target: 'kaldi' }, join(work, 'static'));
  await buildWith(recipe, { target: 'vosk-lookahead' }, join(work, 'pair'));
  const words = await writeComponents(recipe, join(work, 'cascade'));
  writeFileSync(
    join(work, 'cascade', WORDS_FILE),
    Array.from(words, (entry) => `${entry.join(' ')}\n`).join(''),
  );
  copyFileSync(join(work, 'static', LABELS_FILE), join(work, 'cascade', LABELS_FILE));
  return {};
}

const JOBS = { prepare, count, decodeAll };

/**
 * A process for each job keeps their memory apart.
 * @type {<K extends keyof typeof JOBS>(job: K, ...args: Parameters<(typeof JOBS)[K]>) => Awaited<ReturnType<(typeof JOBS)[K]>>}
 */
const apart = (job, ...args) => {
  const command = [fileURLToPath(import.meta.url), '--job', job, JSON.stringify(args)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8', maxBuffer: Infinity }));
};

/**
 * The files of the sentences whose words differ between two runs.
 * @param {{ sentences: Sentence[] }} one
 * @param {{ sentences: Sentence[] }} other
 */
const differing = (one, other) =>
  one.sentences.flatMap(({ path, words }, at) =>
    words.join(' ') === other.sentences[at].words.join(' ') ? [] : path,
  );

/**
 * @param {string} work
 * @param {Map<string, string[]>} transcript
 * @param {string[]} paths
 */
function compare(work, transcript, paths) {
  let runs = WAYS.map((way) => apart('decodeAll', work, way, WIDTHS[0], paths));
  const columns = runs.map((run, at) => {
    const { startSeconds, sentences, peaks } = run;
    const { stored, composed } = apart('count', work, WAYS[at]);
    const visits = sentences.map(({ visited }) => visited);
    /** @param {number} arcs */
    const share = (arcs) => `${((100 * arcs) / composed).toFixed(1)}%`;
    const errors = sentences.reduce((before, { id, words }) => {
      const spoken = transcript.get(id);
      if (!spoken) throw new Error(`the transcript has no line for ${id}`);
      return countErrors(spoken, words, before);
    }, NO_ERRORS);
    return {
      'transitions stored': grouped(stored),
      'transitions of the composed machine': grouped(composed),
      'visited by a sentence, mean': grouped(Math.round(sum(visits) / visits.length)),
      'share visited, mean': share(sum(visits) / visits.length),
      'share visited, largest': share(Math.max(...visits)),
      'time before the first frame': `${startSeconds.toFixed(1)} s`,
      'decoding time': `${sum(sentences.map(({ seconds }) => seconds)).toFixed(1)} s`,
      'peak memory, first sentence': formatBytes(peaks[0]),
      'peak memory, all sentences': formatBytes(Math.max(...peaks)),
      [`errors in ${errors.words} words`]: errors.errors,
      "sentences with the static graph's words": sentences.length - differing(runs[0], run).length,
    };
  });
  console.log(`| | ${WAYS.join(' | ')} |\n| --- |${' ---: |'.repeat(WAYS.length)}`);
  for (const name of Object.keys(columns[0]))
    console.log(`| ${[name, ...columns.map((column) => column[name])].join(' | ')} |`);

  for (const width of WIDTHS.slice(1)) {
    const disputed = [...new Set(runs.flatMap((run) => differing(runs[0], run)))];
    if (disputed.length === 0) break;
    runs = WAYS.map((way) => apart('decodeAll', work, way, width, disputed));
    const left = runs.map((run, at) => `${WAYS[at]} ${differing(runs[0], run).length}`).slice(1);
    console.log(
      `Of ${disputed.length} sentences searched again with beam ${width.beam} and ${width.maxActive} states, these differ: ${left.join(', ')}`,
    );
  }
}

const [first, second, ...rest] = process.argv.slice(2);
if (first === '--job') {
  const job = JOBS[/** @type {keyof typeof JOBS} */ (second)];
  console.log(JSON.stringify(await Reflect.apply(job, undefined, JSON.parse(rest[0]))));
} else {
  const transcript = await readFileWith(DISK, second, readTranscript);
  const work = mkdtempSync(join(tmpdir(), 'hclg-on-demand-'));
  try {
    apart('prepare', work, first);
    compare(work, transcript, rest);
  } finally {
    rmSync(work, { recursive: true });
  }
}

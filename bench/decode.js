// Decodes the same recordings with several graphs in turns, so that a change in the machine's speed affects all alike.
//
//   node bench/decode.js FOLDER,FOLDER... SCORES...
//
// Beside the time it gives a figure that no other program disturbs: how many pages of memory hold a frame's arcs.
import { BeamSearch } from '../dist/decode/beam-search.js';
import { readScores } from '../dist/decode/scores/read-scores.js';
import { readFileWith } from '../dist/io/inputs.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { openFolder } from '../dist/pipeline/open-folder.js';
import { openGraph } from '../dist/pipeline/open-graph.js';

const SEARCH = { acousticScale: 0.15, beam: 16, maxActive: 7000 };
/** A page of 4 kB, in a column of four bytes an arc. */
const ARCS_PER_PAGE = 1024;

const [folders, ...files] = process.argv.slice(2);
const graphs = await Promise.all(
  folders.split(',').map(async (path) => {
    const folder = await openFolder(path);
    const [fst] = await openGraph(folder);
    const meanings = (await folder.labels()) ?? [];
    const pdfOf = new Int32Array(1 + meanings.reduce((most, { label }) => Math.max(most, label), 0));
    for (const { label, pdf = -1 } of meanings) pdfOf[label] = pdf;
    return { path, fst, pdfOf, search: new BeamSearch(fst, pdfOf, SEARCH), seconds: 0, pages: 0 };
  }),
);

/** @type {import('../dist/decode/scores/utterance.js').Utterance[]} */
const utterances = [];
for (const file of files)
  await readFileWith(DISK, file, (input) => readScores(input, async (one) => void utterances.push(one)));
for (const utterance of utterances) {
  for (const graph of graphs.reverse()) {
    const began = performance.now();
    graph.search.decode(utterance);
    graph.seconds += (performance.now() - began) / 1000;
  }
}
// This comes last, because a watched graph makes V8 compile the search anew, and slower.
for (const graph of graphs) for (const utterance of utterances) graph.pages += countPages(graph, utterance);
const numFrames = utterances.reduce((sum, utterance) => sum + utterance.numFrames, 0);
console.log('| graph | decoding | pages a frame |\n| --- | ---: | ---: |');
for (const { path, seconds, pages } of graphs)
  console.log(`| ${path} | ${seconds.toFixed(2)} s | ${Math.round(pages / numFrames)} |`);

/**
 * Searches again, with scores that tell when each frame begins.
 * @param {(typeof graphs)[number]} graph
 * @param {import('../dist/decode/scores/utterance.js').Utterance} utterance
 */
function countPages({ fst, pdfOf }, utterance) {
  const pages = new Set();
  let total = 0;
  const logLikelihoods = Object.assign(utterance.logLikelihoods.slice(), {
    subarray(/** @type {number} */ begin, /** @type {number} */ end) {
      total += pages.size;
      pages.clear();
      return utterance.logLikelihoods.subarray(begin, end);
    },
  });
  const watched = Object.assign(fst.with({}), {
    arcs(/** @type {number} */ state) {
      pages.add(Math.floor(fst.firstArc[state] / ARCS_PER_PAGE));
      return fst.arcs(state);
    },
  });
  new BeamSearch(watched, pdfOf, SEARCH).decode({ ...utterance, logLikelihoods });
  return total + pages.size;
}

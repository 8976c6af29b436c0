// Repeats Table 1 of "Filters for Efficient Composition of Weighted Finite-State Transducers" on a recipe's data.
//
//   node bench/filters.js RECIPE
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as fst from '../dist/fst-library.js';
import { readFst, readSymbols, writeFst } from '../dist/index.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { Random } from '../dist/support/random.js';
import { formatBytes, grouped } from '../dist/support/text.js';
import { buildWith } from './build-with.js';

/** @typedef {[left: string, right: string, name: string, filter: fst.FilterFactory | undefined]} Row */
/** @typedef {[from: number, input: number, output: number, to: number]} Arc */

const MAX_STATES = 60_000_000;
/** @param {fst.FilterFactory} filter */
const sequenced = (filter) => fst.combineFilters(filter, fst.epsilonSequencingFilter());
/** @type {Row[]} */
const ROWS = [
  ['D', 'D⁻¹', 'ε-matching', fst.epsilonMatchingFilter],
  ['D', 'D⁻¹', 'ε-sequencing', undefined],
  ['C₀', 'α', 'trivial', fst.trivialFilter],
  ['C₀', 'α', 'string-potential', fst.stringPotentialFilter],
  ['C', 'L', 'ε-sequencing', undefined],
  ['C', 'L', 'transition look-ahead', sequenced(fst.transitionLookAheadFilter)],
  ['L', 'G', 'ε-sequencing', undefined],
  ['L', 'G', 'label reachability', fst.labelReachabilityFilter()],
  ['L', 'G', 'the same, pushing labels', fst.labelReachabilityFilter({ pushLabels: true })],
];

/**
 * @param {number} numStates
 * @param {Iterable<Arc>} arcs
 * @param {(state: number) => boolean} isFinal
 */
function unweightedFst(numStates, arcs, isFinal) {
  const builder = new fst.FstBuilder(fst.TROPICAL);
  while (builder.numStates < numStates)
    if (isFinal(builder.addState())) builder.setFinal(builder.numStates - 1);
  builder.start = 0;
  for (const [from, input, output, to] of arcs) builder.addArc(from, input, output, 0, to);
  return builder.build();
}

/**
 * The paper's C: the state `xy` reads the model of `xyz` and writes `y`. Disambiguation symbols loop.
 * @param {number} numPhones
 * @param {number[]} disambig
 * @returns {Generator<Arc>}
 */
function* contextArcs(numPhones, disambig) {
  for (let state = 0; state < numPhones ** 2; state++) {
    const middle = state % numPhones;
    for (let right = 0; right < numPhones; right++)
      yield [state, 1 + state * numPhones + right, 1 + middle, middle * numPhones + right];
    for (const label of disambig) yield [state, numPhones ** 3 + label, label, state];
  }
}

/**
 * @param {string} path
 * @param {string} work
 */
async function prepare(path, work) {
  const recipe = await loadRecipe(path);
  await buildWith(recipe, { keep: ['G', 'P'] }, work);
  const [G, P] = await Promise.all(
    ['G', 'P'].map(async (name) => (await readFst(join(work, `stages/${name}.fst`))).fst),
  );
  const positioned = await readSymbols(join(work, 'stages/phones.txt'));
  /** @param {number} label */
  const baseOf = (label) => positioned.describe(label).replace(/_[BIES]$/, '');
  const used = [...new Set(P.input)].filter(Boolean).map(baseOf);
  const first = [baseOf(P.input[P.firstArc[P.start + 1] - 1])].filter((name) => name[0] !== '#');
  const phones = [...new Set([...first, ...used.filter((name) => name[0] !== '#')])];
  const table = fst.SymbolTable.of([...phones, ...used]);
  const lexicon = fst.minimize(fst.determinize(fst.removeEpsilons(P)));
  const L = lexicon.with({ input: lexicon.input.map((label) => table.label(baseOf(label)) ?? fst.EPSILON) });
  const disambig = [...table].filter(([name]) => name[0] === '#').map(([, label]) => label);
  const D = unweightedFst(
    2,
    Array.from({ length: 5000 }, (_, index) => [0, index + 1, 0, 1]),
    (state) => state === 1,
  );
  const random = new Random(1);
  const α = Array.from(
    { length: 1_000_000 },
    (_, at) => 1 + (at && Math.floor(random.next() * phones.length)),
  );
  const C = unweightedFst(phones.length ** 2, contextArcs(phones.length, disambig), () => true);
  // A state is sure of its next output only if it has no loops of disambiguation symbols and is not final.
  const bare = unweightedFst(phones.length ** 2, contextArcs(phones.length, []), (state) => state === 0);
  for (const [name, machine] of Object.entries({
    D,
    'D⁻¹': fst.invert(D),
    C,
    'C₀': bare,
    α: fst.linearAcceptor(α),
    L,
    G,
  }))
    await writeFst(join(work, name), { fst: fst.arcSort(machine, 'input') });
}

/**
 * @param {string} work
 * @param {Row} row
 */
async function runRow(work, [leftName, rightName, name, filter]) {
  const [left, right] = await Promise.all([leftName, rightName].map((file) => readFst(join(work, file))));
  const began = performance.now();
  const composed = fst.compose(left.fst, right.fst, { filter });
  let arcs = 0;
  for (let state = 0; state < composed.numStates && composed.numStates < MAX_STATES; state++) {
    const { begin, end } = composed.arcs(state);
    arcs += end - begin;
  }
  const figures = [
    grouped(composed.numStates),
    grouped(arcs),
    `${((performance.now() - began) / 1000).toFixed(2)} s`,
    formatBytes(1024 * process.resourceUsage().maxRSS),
  ].map((figure) => (composed.numStates < MAX_STATES ? figure : `> ${figure}`));
  console.log(`| ${[`${leftName} ∘ ${rightName}`, name, ...figures].join(' | ')} |`);
}

const [path, row] = process.argv.slice(2);
if (row) await runRow(path, ROWS[Number(row)]);
else {
  const work = mkdtempSync(join(tmpdir(), 'hclg-bench-'));
  try {
    await prepare(path, work);
    console.log(
      '| machines | filter | states | arcs | time | peak memory |\n| --- | --- | ---: | ---: | ---: | ---: |',
    );
    // A process for each row keeps their memory apart.
    for (const index of ROWS.keys())
      execFileSync(process.execPath, [fileURLToPath(import.meta.url), work, String(index)], {
        stdio: 'inherit',
      });
  } finally {
    rmSync(work, { recursive: true });
  }
}

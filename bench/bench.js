// Times hclg beside the same formula in OpenFst's commands, and beside Kaldi where its programs are on PATH.
//
//   npm run bench -- [--runs N] [--only hclg,openfst,kaldi,mkgraph] [--lang DIR] [--json FILE] [RECIPE...]
//
// Kaldi and mkgraph need --lang: a folder from prepare_lang.sh for the recipes' dictionary. Linux only.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { formatBytes, grouped } from '../dist/support/text.js';
import { buildWith } from './build-with.js';
import { HCLG, measure, median } from './measure.js';

/** @import { Recipe } from '../dist/recipe/schema.js' */

/**
 * @typedef {object} Contender
 * @property {(recipe: Recipe) => boolean} isAvailable
 * @property {boolean} [isQuick] Whether it is run `--runs` times, and not just once.
 * @property {(recipe: Recipe, path: string, work: string) => string | Promise<string>} prepare
 */

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    only: { type: 'string', default: 'hclg,openfst,kaldi,mkgraph' },
    lang: { type: 'string' },
    json: { type: 'string' },
  },
});
/** @param {string} command */
const isInstalled = (command) => !spawnSync(command, ['--help']).error;
const hasKaldi = options.lang !== undefined && isInstalled('arpa2fst') && isInstalled('mkgraph.sh');
/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * A lang folder for the recipe's grammar, which is unzipped first as Kaldi needs it. Returns how to make G.
 * @param {Recipe} recipe
 * @param {string} work
 */
function prepareLang(recipe, work) {
  rmSync(join(work, 'lang'), { recursive: true, force: true });
  cpSync(/** @type {string} */ (options.lang), join(work, 'lang'), { recursive: true, dereference: true });
  execFileSync(
    'bash',
    ['-c', `chmod -R u+w lang; gzip -dcf ${quoted(resolve(recipe.grammar.path))} > lm.arpa`],
    { cwd: work },
  );
  return `arpa2fst --disambig-symbol='#0' --read-symbol-table=lang/words.txt lm.arpa lang/G.fst`;
}

/** @param {Recipe} recipe */
const mkgraphArguments = ({ model, output }) =>
  `--self-loop-scale ${output.selfLoopScale ?? 0.1} lang ${quoted(resolve(model.path))} out`;

/**
 * Each prepares `work` and returns the commands to time, which leave `out/HCLG.fst`.
 * @type {Record<string, Contender>}
 */
const CONTENDERS = {
  hclg: {
    isAvailable: () => true,
    isQuick: true,
    prepare: (_, path) => `${HCLG} build ${quoted(resolve(path))} --out out --no-cache`,
  },
  openfst: {
    isAvailable: () => isInstalled('fstcompose'),
    // It is given G, P̃, C̃ and H̃ ready-made, and neither pushes in the log semiring nor adds self-loops.
    async prepare(recipe, _, work) {
      await buildWith(recipe, { keep: ['G', 'P', 'C', 'H'] }, join(work, 'kept'));
      const transitions = readFileSync(join(work, 'kept/stages/moves.txt'), 'utf8');
      writeFileSync(
        join(work, 'erase.txt'),
        [...transitions.matchAll(/^#\d+ (\d+)$/gm)].map(([, label]) => `${label} 0\n`).join(''),
      );
      /** @param {string} left */
      const stage = (left) => `fstarcsort | fstcompose kept/stages/${left}.fst - | fstdeterminize`;
      return `mkdir out; < kept/stages/G.fst ${['P', 'C', 'H'].map(stage).join(' | ')} | fstminimize | fstrelabel --relabel_ipairs=erase.txt > out/HCLG.fst`;
    },
  },
  kaldi: {
    isAvailable: (recipe) => hasKaldi && recipe.model.format === 'kaldi',
    prepare: (recipe, _, work) => `${prepareLang(recipe, work)}; mkgraph.sh ${mkgraphArguments(recipe)}`,
  },
  mkgraph: {
    isAvailable: (recipe) => hasKaldi && recipe.model.format === 'kaldi',
    isQuick: true,
    prepare(recipe, _, work) {
      execFileSync('bash', ['-c', prepareLang(recipe, work)], { cwd: work, stdio: 'ignore' });
      return `${HCLG} mkgraph ${mkgraphArguments(recipe)}`;
    },
  },
};

function defaultRecipes() {
  /** @param {string} name */
  const inProject = (name) => fileURLToPath(new URL(`../recipes/${name}.json`, import.meta.url));
  const reference = process.env.HCLG_REFERENCE;
  if (!reference) return [inProject('demo')];
  return ['small', 'medium'].map((size) => join(reference, `data/en-us/${size}-kaldi.json`));
}

const results = [];
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n`);
console.log(
  '| recipe | builder | wall time | CPU time | peak memory | states | arcs |\n| --- | --- | ---: | ---: | ---: | ---: | ---: |',
);
for (const path of positionals.length > 0 ? positionals : defaultRecipes()) {
  const recipe = await loadRecipe(path);
  for (const builder of options.only.split(',').filter((name) => CONTENDERS[name].isAvailable(recipe))) {
    const { prepare, isQuick } = CONTENDERS[builder];
    const work = mkdtempSync(join(tmpdir(), 'hclg-bench-'));
    try {
      const script = await prepare(recipe, path, work);
      const runs = [];
      for (let left = isQuick ? Number(options.runs) : 1; left > 0; left--) {
        rmSync(join(work, 'out'), { recursive: true, force: true });
        runs.push(await measure(script, work));
      }
      const { states, arcs } = JSON.parse(
        execFileSync('bash', ['-c', `${HCLG} info --json out/HCLG.fst`], { cwd: work, encoding: 'utf8' }),
      );
      const result = { recipe: path.replace(/^.*\/|\.json$/g, ''), builder, ...median(runs), states, arcs };
      const times = [result.seconds, result.cpuSeconds].map(
        (seconds) => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`,
      );
      console.log(
        `| ${[result.recipe, builder, ...times, formatBytes(result.peakBytes), grouped(states), grouped(arcs)].join(' | ')} |`,
      );
      results.push(result);
      if (options.json) writeFileSync(options.json, `${JSON.stringify(results, null, 2)}\n`);
    } finally {
      rmSync(work, { recursive: true });
    }
  }
}

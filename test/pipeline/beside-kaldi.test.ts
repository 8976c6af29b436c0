// Whole random systems, built by Kaldi's programs and by hclg. Kaldi's L and G come from the tests' own helpers.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../helpers/files.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { langFiles } from '../helpers/lang-files.js';
import { expectSameWeights, relation } from '../helpers/machines.js';
import { seeds } from '../helpers/random.js';
import { lacks } from '../helpers/requirements.js';
import { buildFiles, kaldiShell, loadFst, runHere } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';

const FRAMES = 5;
/** Kaldi rounds weights to 1/1024 in each determinization and minimization. */
const TOLERANCE = 0.02;
const NUM_SYSTEMS = Number(process.env.HCLG_KALDI_SYSTEMS ?? 40);

/** The lang folders of the helpers have one probability of silence for all words. */
const systems = seeds(2 * NUM_SYSTEMS)
  .map((seed) => ({ seed, ...randomSystem(6000 + seed) }))
  .filter(({ dictionary }) => !dictionary[0].silence)
  .slice(0, NUM_SYSTEMS);

function buildWithKaldi({ model: { left, right }, transitionScale, selfLoopScale }, folder) {
  const context = `--context-size=${left + 1 + right} --central-position=${left}`;
  kaldiShell(
    `fstarcsort --sort_type=olabel lang/L_disambig.fst L.fst
    fstconvert --fst_type=vector lang/G.fst | fstarcsort > G.fst
    fsttablecompose L.fst G.fst | fstdeterminizestar --use-log=true | fstminimizeencoded | fstpushspecial > LG.fst
    fstcomposecontext ${context} --read-disambig-syms=lang/phones/disambig.int windows LG.fst | fstarcsort > CLG.fst
    make-h-transducer --disambig-syms-out=marks --transition-scale=${transitionScale} windows model/tree model/final.mdl H.fst
    fsttablecompose H.fst CLG.fst | fstdeterminizestar --use-log=true | fstrmsymbols marks | fstrmepslocal |
      fstminimizeencoded | add-self-loops --self-loop-scale=${selfLoopScale} --reorder=true model/final.mdl > HCLG.fst`,
    folder,
  );
}

const pathsIn = async (folder) => relation(await loadFst(join(folder, 'HCLG.fst')), FRAMES);

describe.skipIf(lacks('kaldi'))("a graph has the paths and costs of Kaldi's", () => {
  it.each(systems)('from a lang folder and from a recipe, seed $seed', async (system) => {
    const { files } = langFiles(system, { writeLate: system.seed % 2 });
    const folder = folderWith(files);
    buildWithKaldi(system, folder);
    const expected = await pathsIn(folder);
    expect(expected.size).toBeGreaterThan(0);

    const { transitionScale, selfLoopScale } = system;
    const [lang, model] = [join(folder, 'lang'), join(folder, 'model')];
    const ofLang = await runHere({ lang, model, transitionScale, selfLoopScale, removeOov: false });
    expectSameWeights(await pathsIn(ofLang.out), expected, TOLERANCE);

    const ofRecipe = await buildFiles(kaldiFiles(system, true, { words: join(lang, 'words.txt') }).files);
    expectSameWeights(await pathsIn(ofRecipe.out), expected, TOLERANCE);
  });

  it('on systems that differ in context, order and silence', () => {
    const distinct = (trait) => new Set(systems.map(trait)).size;
    expect(distinct(({ model }) => `${model.left} ${model.right}`)).toBeGreaterThanOrEqual(5);
    expect(distinct(({ grammar }) => grammar.order)).toBe(4);
    expect(distinct(({ model, silence }) => `${model.isChain} ${!silence}`)).toBe(4);
  });
});

import { findIn } from '../formats/input/folders.js';
import { readFileWith } from '../formats/input/inputs.js';
import { readNames } from '../formats/kaldi/lists.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { ensureSorted } from '../ops/arc-sort.js';
import { filterArcs } from '../ops/filter-arcs.js';
import { trim } from '../ops/trim.js';
import { WORDS_FILE } from '../folder/file-names.js';
import type { Plan, BuildContext } from './plan.js';
import { checkLabels, isSpoken, type LangJob, readLang } from '../sources/lang.js';

/** What `mkgraph.sh` copies beside the graph, where the lang folder has it. */
const COPIED = [
  WORDS_FILE,
  'phones.txt',
  'phones/silence.csl',
  ...['word_boundary', 'align_lexicon', 'optional_silence', 'disambig'].flatMap((name) =>
    ['txt', 'int', 'csl'].map((extension) => `phones/${name}.${extension}`),
  ),
];

/** Takes G and P̃ as they are from a Kaldi lang folder, checks them against the model, and copies its tables. */
export async function planLang(job: LangJob, context: BuildContext): Promise<Plan> {
  const { inputs, stages, writer } = context;
  const { G, L, source, phones, words, disambig, oov } = await stages.task('read', () =>
    readLang(job, context),
  );
  const { model } = source;
  if (source.isChain && job.selfLoopScale !== 1) {
    const cause = `this is a chain model, and the self-loop scale is ${job.selfLoopScale}`;
    inputs.warnings.push({
      file: job.model,
      cause,
      remedy: 'Chain models decode best with --self-loop-scale 1.0',
    });
  }
  const grammar = stages.fst('G', () =>
    ensureSorted(
      useful(G, (arc) => !oov.includes(G.output[arc])),
      'input',
    ),
  );
  const fst = stages.fst('P', () => useful(L, () => true));
  checkLabels(
    job.lang,
    grammar,
    fst,
    words,
    phones,
    (label) => isSpoken(model, label) || disambig.includes(label),
  );

  await stages.task('tables', async () => {
    for (const name of COPIED) {
      const path = findIn(job.lang, name);
      if (path) writer.table(name, await readFileWith(path, (file) => file.bytes()));
    }
    writer.table('num_pdfs', [String(model.numPdfs)]);
  });
  const silenceList = findIn(job.lang, 'phones/optional_silence.txt');
  const { selfLoopScale, transitionScale } = job;
  return {
    grammar,
    lexicon: { fst, phones, disambig },
    model,
    words,
    silence: silenceList && (await readFileWith(silenceList, readNames))[0],
    settings: {
      target: 'kaldi',
      selfLoopScale,
      transitionScale,
      selfLoops: true,
      push: 'log',
      fstType: 'const',
      copies: [],
      keep: false,
    },
  };
}

/** The part of `fst` that paths of finite cost can use, through the arcs that pass `keep`. */
function useful(fst: PackedFst, keep: (arc: number) => boolean): PackedFst {
  const isWanted = (arc: number): boolean => fst.weight[arc] !== Infinity && keep(arc);
  return trim(fst.next.every((_, arc) => isWanted(arc)) ? fst : filterArcs(fst, isWanted));
}

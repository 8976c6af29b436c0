import { join } from 'node:path';
import type { AcousticModel } from '../components/acoustic-model.js';
import { type Reader, readFileWith } from '../formats/input/inputs.js';
import { readLabels, readNames } from '../formats/kaldi/lists.js';
import { readOpenFst } from '../formats/openfst/read-binary.js';
import { EPSILON } from '../fst/fst.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { ensureSorted } from '../ops/arc-sort.js';
import { filterArcs } from '../ops/filter-arcs.js';
import { distinctLabels } from '../ops/summarize.js';
import { trim } from '../ops/trim.js';
import { InputError } from '../support/errors.js';
import { quote, someOf } from '../support/text.js';
import { WORDS_FILE } from './file-names.js';
import type { Plan, Workshop } from './plan.js';
import { findIn, requireFolder, requireIn } from './sources/folders.js';
import { beginModel, checkSamePhones, type ModelSource } from './sources/model.js';
import { readWordTable } from './sources/words.js';

/** The arguments of Kaldi's `mkgraph.sh`. */
export interface LangJob {
  lang: string;
  model: string;
  selfLoopScale: number;
  transitionScale: number;
  removeOov: boolean;
}

const REMEDY = 'LANG must be a folder from prepare_lang.sh, with a G.fst added';
const REMAKE = 'Make the whole folder again from one dictionary';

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
export async function planLang(job: LangJob, workshop: Workshop): Promise<Plan> {
  const { inputs, stages, writer } = workshop;
  const { G, L, source, phones, words, auxiliary, oov } = await stages.task('read', () =>
    readLang(job, workshop),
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
  const grammar = stages.machine('G', () =>
    ensureSorted(
      useful(G, (arc) => !oov.includes(G.output[arc])),
      'input',
    ),
  );
  const fst = stages.machine('P', () => useful(L, () => true));
  checkLabels(
    job.lang,
    grammar,
    fst,
    words,
    phones,
    (label) => isSpoken(model, label) || auxiliary.includes(label),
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
    lexicon: { fst, phones, auxiliary },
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

interface Lang {
  G: PackedFst;
  L: PackedFst;
  source: ModelSource;
  phones: SymbolTable;
  words: SymbolTable;
  auxiliary: number[];
  oov: number[];
}

async function readLang({ lang, model, removeOov }: LangJob, { inputs, helpers }: Workshop): Promise<Lang> {
  requireFolder(lang, 'a lang folder from prepare_lang.sh');
  if (findIn(lang, 'phones/nonterm_phones_offset.int')) {
    const cause = "it has #nonterm symbols, and graphs for Kaldi's GrammarFst decoder are not supported";
    throw new InputError({ file: lang, cause, remedy: "Build this one with Kaldi's mkgraph.sh" });
  }
  const read = <T>(name: string, reader: Reader<T>): Promise<T> =>
    inputs.read(`lang/${name}`, requireIn(lang, [name], REMEDY), reader);
  const phonesPath = requireIn(lang, ['phones.txt'], REMEDY);
  const pending = await beginModel({ format: 'kaldi', path: model, phones: phonesPath }, inputs, helpers);
  await checkSamePhones(model, phonesPath, pending.phones);
  const words = await read(WORDS_FILE, readWordTable);
  const [{ fst: L }, { fst: G }] = [
    await read('L_disambig.fst', readOpenFst),
    await read('G.fst', readOpenFst),
  ];
  const source = await pending.finish();
  const phones = source.phonesTxt as SymbolTable;
  const auxiliary = [...new Set(await read('phones/disambig.int', readLabels))];
  const misfit = auxiliary.find(
    (label) => label === EPSILON || isSpoken(source.model, label) || phones.symbol(label) === undefined,
  );
  if (misfit !== undefined) {
    const cause = `${quote(phones.describe(misfit))} is not a disambiguation symbol of ${phonesPath}`;
    throw new InputError({ file: join(lang, 'phones/disambig.int'), cause });
  }
  const unlisted = distinctLabels(L.input).filter(
    (label) => /^#\d+$/.test(phones.describe(label)) && !auxiliary.includes(label),
  );
  if (unlisted.length > 0) {
    const names = someOf(unlisted.map((label) => quote(phones.describe(label))));
    const cause = `it lacks disambiguation symbols that L_disambig.fst reads: ${names}`;
    throw new InputError({ file: join(lang, 'phones/disambig.int'), cause, remedy: REMAKE });
  }
  const oov = removeOov ? await read('oov.int', readLabels) : [];
  if (removeOov && oov.length === 0) {
    const cause = 'it names no word for --remove-oov to drop';
    throw new InputError({ file: join(lang, 'oov.int'), cause, remedy: REMAKE });
  }
  return { G, L, source, phones, words, auxiliary, oov };
}

function isSpoken(model: AcousticModel, label: number): boolean {
  return label !== EPSILON && model.phones.symbol(label) !== undefined;
}

/** The part of `fst` that paths of finite cost can use, through the arcs that pass `keep`. */
function useful(fst: PackedFst, keep: (arc: number) => boolean): PackedFst {
  const isWanted = (arc: number): boolean => fst.weight[arc] !== Infinity && keep(arc);
  return trim(fst.next.every((_, arc) => isWanted(arc)) ? fst : filterArcs(fst, isWanted));
}

function checkLabels(
  lang: string,
  G: PackedFst,
  L: PackedFst,
  words: SymbolTable,
  phones: SymbolTable,
  isPhone: (label: number) => boolean,
): void {
  const isWord = (label: number): boolean => words.symbol(label) !== undefined;
  const checks = [
    ['L_disambig.fst', L.input, phones, isPhone, 'reads phones that the model lacks'],
    ['L_disambig.fst', L.output, words, isWord, 'writes labels that words.txt lacks'],
    ['G.fst', G.input, words, isWord, 'reads labels that words.txt lacks'],
    ['G.fst', G.output, words, isWord, 'writes labels that words.txt lacks'],
  ] as const;
  for (const [name, labels, table, isKnown, complaint] of checks) {
    const strangers = distinctLabels(labels).filter((label) => label !== EPSILON && !isKnown(label));
    if (strangers.length === 0) continue;
    const cause = `it ${complaint}: ${someOf(strangers.map((label) => quote(table.describe(label))))}`;
    throw new InputError({ file: join(lang, name), cause, remedy: REMAKE });
  }
}

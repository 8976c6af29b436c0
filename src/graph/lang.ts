import { join } from 'pathe';
import {
  type AcousticModel,
  beginModel,
  isLeftBiphone,
  type ModelSource,
  readLabels,
  readNames,
} from '../acoustic/index.js';
import { EPSILON } from '../fst/fst.js';
import { distinctLabels } from '../fst/ops/properties.js';
import { hasSilentCycle, withoutSilentArcs } from '../fst/ops/silent-cycles.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { grammarFst, unnumberedWords } from '../grammar/index.js';
import { NONTERMINALS_FILE, WORDS_FILE } from '../io/file-names.js';
import { findIn, requireFolder, requireIn } from '../io/files.js';
import { type Inputs, type Reader, readFileWith } from '../io/inputs.js';
import { KALDI_SYMBOLS } from '../io/junction-labels.js';
import { readOpenFst } from '../io/openfst/read-binary.js';
import type { ReadContext } from '../io/read-tasks.js';
import { BACK_OFF_SYMBOL, isDisambig, isReserved } from '../io/reserved-words.js';
import { readSymbols } from '../io/symbols.js';
import { readWordTable } from '../io/word-table.js';
import { readNgrams } from '../lm/index.js';
import { InputError } from '../support/errors.js';
import { quote, someOf } from '../support/text.js';

/** The arguments of Kaldi's `mkgraph.sh`. */
export interface LangJob {
  lang: string;
  model: string;
  selfLoopScale: number;
  transitionScale: number;
  removeOov: boolean;
  /** Whether to write the pair of `mkgraph_lookahead.sh`. */
  lookahead?: boolean;
  /** An n-gram file to use in the place of `G.fst`, as `mkgraph_lookahead.sh` allows. */
  arpa?: string;
}

/** A lang folder and its model, checked against each other. */
export interface Lang {
  G: PackedFst;
  L: PackedFst;
  source: ModelSource;
  phones: SymbolTable;
  words: SymbolTable;
  disambig: number[];
  oov: number[];
  /** The phone of optional silence, where the folder names it. */
  silence: string | undefined;
  /** The number of `#nonterm_bos`, if the graph is to be one of Kaldi's parts. */
  offset: number | undefined;
  /** The tables that go beside the graph, by name. */
  tables: Record<string, Buffer>;
}

/** What `mkgraph.sh` copies beside the graph, where the lang folder has it. */
export const KALDI_TABLES = [
  WORDS_FILE,
  'phones.txt',
  'phones/silence.csl',
  ...['word_boundary', 'align_lexicon', 'optional_silence', 'disambig'].flatMap((name) =>
    ['txt', 'int', 'csl'].map((extension) => `phones/${name}.${extension}`),
  ),
];

/**
 * The tables that hold word numbers. They are not copied if G comes from an n-gram file, as its words are renumbered.
 */
const NUMBERING_WORDS = [WORDS_FILE, 'phones/align_lexicon.int'];

const REMEDY = 'LANG must be a folder from prepare_lang.sh, with a G.fst added';
const REMAKE = 'Make the whole folder again from one dictionary';

export async function readLang(
  { lang, model, removeOov, lookahead, arpa }: LangJob,
  context: ReadContext,
): Promise<Lang> {
  const { inputs } = context;
  requireFolder(inputs.files, lang, 'a lang folder from prepare_lang.sh');
  const read = <T>(name: string, reader: Reader<T>): Promise<T> =>
    inputs.read(`lang/${name}`, requireIn(inputs.files, lang, [name], REMEDY), reader);
  const phonesPath = requireIn(inputs.files, lang, ['phones.txt'], REMEDY);
  const pending = await beginModel({ format: 'kaldi', path: model, phones: phonesPath }, context);
  await checkSamePhones(inputs, model, phonesPath, pending.phones);
  const words = await read(WORDS_FILE, readWordTable);
  const { fst: L } = await read('L_disambig.fst', readOpenFst);
  const G = arpa ? await ngramGrammar(arpa, words, context) : (await read('G.fst', readOpenFst)).fst;
  const source = await pending.finish();
  const phones = source.phonesTxt as SymbolTable;
  const disambig = [...new Set(await read('phones/disambig.int', readLabels))];
  const misfit = disambig.find(
    (label) => label === EPSILON || isSpoken(source.model, label) || phones.symbol(label) === undefined,
  );
  if (misfit !== undefined) {
    const cause = `${quote(phones.describe(misfit))} is not a disambiguation symbol of ${phonesPath}`;
    throw new InputError({ file: join(lang, 'phones/disambig.int'), cause });
  }
  const unlisted = distinctLabels(L.input).filter(
    (label) => isDisambig(phones.describe(label)) && !disambig.includes(label),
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
  const [offset] = findIn(inputs.files, lang, NONTERMINALS_FILE)
    ? await read(NONTERMINALS_FILE, readLabels)
    : [];
  if (offset !== undefined) checkNonterminals(lang, offset, source, lookahead);
  const silenceList = findIn(inputs.files, lang, 'phones/optional_silence.txt');
  const silence = silenceList && (await readFileWith(inputs.files, silenceList, readNames))[0];
  const tables = await readTables(inputs, lang, arpa ? NUMBERING_WORDS : []);
  return { G, L, source, phones, words, disambig, oov, silence, offset, tables };
}

function checkNonterminals(lang: string, offset: number, source: ModelSource, lookahead = false): void {
  if (KALDI_SYMBOLS.some((name, symbol) => source.phonesTxt?.label(name) !== offset + symbol)) {
    const cause = `it is not where phones.txt has ${KALDI_SYMBOLS.join(', ')}`;
    throw new InputError({ file: join(lang, NONTERMINALS_FILE), cause, remedy: REMAKE });
  }
  if (isLeftBiphone(source.model) && !lookahead) return;
  const cause = `it has #nonterm symbols, which ${lookahead ? 'a look-ahead pair cannot have' : 'need a left-biphone model'}`;
  throw new InputError({ file: lang, cause, remedy: 'Use a recipe with slots instead' });
}

/** G over the lang folder's words. */
async function ngramGrammar(
  path: string,
  words: SymbolTable,
  { inputs, pool }: ReadContext,
): Promise<PackedFst> {
  const ngrams = await inputs.read('grammar', path, readNgrams);
  inputs.warnings.push(...unnumberedWords(ngrams, words, path));
  const labels = Int32Array.from(ngrams.words, (word) => words.label(word) ?? EPSILON);
  return grammarFst(ngrams, labels, words.label(BACK_OFF_SYMBOL) ?? EPSILON, pool);
}

async function readTables(inputs: Inputs, lang: string, except: string[]): Promise<Lang['tables']> {
  const tables: Lang['tables'] = {};
  for (const name of KALDI_TABLES.filter((one) => !except.includes(one))) {
    const path = findIn(inputs.files, lang, name);
    if (path) tables[name] = await readFileWith(inputs.files, path, (file) => file.bytes());
  }
  return tables;
}

export function isSpoken(model: AcousticModel, label: number): boolean {
  return label !== EPSILON && model.phones.symbol(label) !== undefined;
}

export function checkLabels(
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

/** G with no cycle that takes no frame. Back-off arcs alone never make one, so an n-gram's G is left as it is. */
export function mendSilentCycles(G: PackedFst, words: SymbolTable, lang: string, inputs: Inputs): PackedFst {
  const marks = new Set([...words].filter(([word]) => isReserved(word)).map(([, label]) => label));
  const isSilent = (label: number): boolean => label === EPSILON || marks.has(label);
  if (!hasSilentCycle(G, isSilent)) return G;
  const file = join(lang, 'G.fst');
  const cause = 'it has a cycle on which no word is heard';
  const remedy = 'Take that cycle out of the grammar';
  let mended: PackedFst;
  try {
    mended = withoutSilentArcs(G, isSilent);
  } catch (error) {
    throw error instanceof InputError
      ? new InputError({ file, cause: `${cause}, at a negative cost`, remedy })
      : error;
  }
  if (hasSilentCycle(mended, isSilent))
    throw new InputError({ file, cause: `${cause} but one is written`, remedy });
  const warning = `${cause}, which would abort a decoder, so its silent arcs were removed`;
  inputs.warnings.push({ file, cause: warning });
  return mended;
}

/** A lang folder for another model may have as many phones in another order, which no other check would notice. */
async function checkSamePhones(
  inputs: Inputs,
  modelFolder: string,
  langPhones: string,
  phones: SymbolTable,
): Promise<void> {
  const ownPath = findIn(inputs.files, modelFolder, 'phones.txt');
  if (ownPath === undefined) return;
  const own = await readFileWith(inputs.files, ownPath, readSymbols);
  for (const [name, label] of phones) {
    if (own.symbol(label) === name) continue;
    const cause = `phone ${label} is ${quote(name)} here, but ${quote(own.symbol(label) ?? 'unused')} in ${ownPath}`;
    const remedy = "Run prepare_lang.sh with the model's table as --phone-symbol-table";
    throw new InputError({ file: langPhones, cause, remedy });
  }
}

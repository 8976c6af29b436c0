// Makes a Kaldi lang folder from a dict folder, as `prepare_lang.sh` does.
import { join } from 'node:path';
import { Pronunciations, type WordBoundary, wordPosition } from '../acoustic/index.js';
import { arcSort } from '../fst/ops/arc-sort.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { PHONES_FILE, WORDS_FILE } from '../io/file-names.js';
import { findIn, isFolder } from '../io/files.js';
import { Inputs, readFileWith } from '../io/inputs.js';
import { BEGIN, END, KALDI_SYMBOLS } from '../io/junction-labels.js';
import { encodeOpenFst } from '../io/openfst/write-binary.js';
import { BACK_OFF_SYMBOL } from '../io/reserved-words.js';
import { encodeSymbols, MAX_PHONE_LABEL, readSymbols } from '../io/symbols.js';
import { inByteOrder, numberWords, readWordTable } from '../io/word-table.js';
import {
  checkWordBoundaries,
  type DictFolder,
  disambiguate,
  highestOf,
  type LangSymbols,
  type Lexicon,
  langLexiconFst,
  readDictFolder,
  readExtraDisambig,
} from '../lexicon/index.js';
import { HclgError, InputError, type Problem } from '../support/errors.js';
import { nearest, quote } from '../support/text.js';
import { FolderWriter } from '../targets/folder/folder-writer.js';
import {
  encodePronunciations,
  pauseEntry,
  writePhoneList,
  writeWordBoundaries,
} from '../targets/writers/kaldi-tables.js';
import { DISK } from './disk/disk.js';
import { atPosition, LangPhones, type PhoneOptions } from './lang-phones.js';
import { isSameFile } from './publish/contents.js';
import { planSwapByNames } from './publish/replacement.js';
import { Staging } from './publish/staging.js';

/** The arguments and options of `prepare_lang.sh`. */
export interface PrepareLangJob extends PhoneOptions {
  dict: string;
  /** The word that stands in training for those that the lexicon lacks. */
  oov: string;
  lang: string;
  /** The probability of optional silence, if the user gave one. */
  silProb?: number;
  phoneSymbolTable?: string;
  extraWordDisambigSyms?: string;
  numExtraPhoneDisambigSyms: number;
}

/** All that a lang folder says, checked and numbered. */
export interface LangContent extends LangSymbols {
  langPhones: LangPhones;
  lexicon: Lexicon;
  /** The phone of optional silence, which the tables name even if the lexicon never uses it. */
  pause: number;
  /** Every disambiguation symbol of `phones`. */
  disambig: string[];
  boundaries: WordBoundary[] | undefined;
}

const DEFAULT_SILENCE_PROBABILITY = 0.5;

/** Writes the lang folder all at once or not at all, and returns what it holds. */
export async function prepareLang(
  job: PrepareLangJob,
  warn: (problem: Problem) => void,
): Promise<LangContent> {
  if (
    isFolder(DISK, job.lang) &&
    [job.lang, join(job.lang, 'phones')].some((path) => isSameFile(path, job.dict))
  )
    throw new InputError({
      file: job.lang,
      cause: 'the dict folder would be written to',
      remedy: 'Write elsewhere',
    });
  const inputs = new Inputs(DISK);
  const content = await readContent(job, inputs);
  const warnings = [...inputs.warnings, ...(await outdatedGrammars(job.lang, content.words))];
  const staging = await Staging.open({ folder: job.lang }, warn);
  try {
    const writer = new FolderWriter(DISK, { staging: staging.path, folder: job.lang });
    writeTables(writer, content, job.oov);
    await writeLexicons(writer, content);
    const incoming = Object.keys(writer.files);
    await staging.sync(incoming);
    const names = { incoming, obsolete: OPTIONAL_TABLES, inputs: inputs.records.map(({ path }) => path) };
    await staging.publish(() => planSwapByNames(job.lang, staging.path, names));
  } finally {
    staging.discard();
  }
  for (const warning of warnings) warn(warning);
  return content;
}

async function readContent(job: PrepareLangJob, inputs: Inputs): Promise<LangContent> {
  const dict = await readDictFolder(job.dict, inputs);
  const { dictionary, slots } = dict;
  requireOov(job.oov, dict);
  const extra = job.extraWordDisambigSyms
    ? await inputs.read('symbols', job.extraWordDisambigSyms, (file) => readExtraDisambig(file, dictionary))
    : [];
  const pinned = job.phoneSymbolTable
    ? await inputs.read('table', job.phoneSymbolTable, (file) => readSymbols(file, MAX_PHONE_LABEL))
    : undefined;

  const words = numberWords(dictionary.words.words);
  for (const symbol of [...extra, ...nonterminalWords(slots)]) words.add(symbol);

  const langPhones = new LangPhones(dict, job);
  const boundaries = langPhones.wordBoundaries();
  if (boundaries) checkWordBoundaries(job.dict, boundaries, langPhones.all);
  const phones = langPhones.number(pinned);
  const pronunciations = labelEntries(dict, words, phones, job.positionDependentPhones);
  const ofEntry = disambiguate(pronunciations);
  // Optional silence takes the last of the numbered symbols.
  const ofSilence = highestOf(ofEntry) + job.numExtraPhoneDisambigSyms;
  const disambig = [...Array.from({ length: ofSilence + 1 }, (_, k) => `#${k}`), ...extra];
  for (const symbol of [...disambig, ...(slots ? [...KALDI_SYMBOLS, ...slots] : [])]) phones.add(symbol);

  const pause = phones.label(dict.optionalSilence) as number;
  return {
    langPhones,
    phones,
    words,
    pause,
    disambig,
    boundaries,
    lexicon: { pronunciations, silence: optionalSilence(job, dict, pause, inputs) },
    disambiguation: { ofEntry, ofSilence },
    passed: [BACK_OFF_SYMBOL, ...extra],
    nonterminals: slots && { slots, leftContexts: leftContexts(dict, langPhones, boundaries) },
  };
}

function requireOov(oov: string, { dictionary, lexiconPath }: DictFolder): void {
  if (dictionary.words.has(oov)) return;
  const meant = nearest(oov, dictionary.words.words);
  throw new InputError({
    file: lexiconPath,
    cause: `it lacks the OOV word ${quote(oov)}`,
    remedy: meant ? `Did you mean ${quote(meant)}?` : 'Add it, with a phone of noise as its pronunciation',
  });
}

/** The symbols by which a G calls its slots, and begins and ends if it fills one. */
function nonterminalWords(slots: string[] | undefined): string[] {
  return slots ? [KALDI_SYMBOLS[BEGIN], KALDI_SYMBOLS[END], ...slots] : [];
}

/** The phones that can precede a word, and the symbol for the utterance's start. */
function leftContexts(
  dict: DictFolder,
  phones: LangPhones,
  boundaries: WordBoundary[] | undefined,
): string[] {
  const endings = boundaries
    ?.filter(([, place]) => place === 'end' || place === 'singleton')
    .map(([name]) => name);
  return [...new Set([...(endings ?? phones.all), dict.optionalSilence, KALDI_SYMBOLS[0]])];
}

/** The dictionary's entries, in the labels of the two tables. */
function labelEntries(
  { dictionary }: DictFolder,
  words: SymbolTable,
  phones: SymbolTable,
  hasPositions: boolean,
): Pronunciations {
  const { entries } = dictionary;
  const labelled = new Pronunciations(entries.size, entries.begin(entries.size));
  for (let entry = 0; entry < entries.size; entry++) {
    const said = entries.phonesOf(entry);
    for (const [index, phone] of said.entries()) {
      const position = hasPositions ? wordPosition(index, said.length) : undefined;
      labelled.addPhone(phones.label(atPosition(dictionary.phones.words[phone], position)) as number);
    }
    const word = words.label(dictionary.words.words[entries.word(entry)]) as number;
    labelled.endEntry(word, entries.probability[entry], entries.silence.get(entry));
  }
  return labelled;
}

function optionalSilence(
  { silProb, numExtraPhoneDisambigSyms }: PrepareLangJob,
  { utterance, lexiconPath }: DictFolder,
  phone: number,
  inputs: Inputs,
): Lexicon['silence'] {
  if (utterance && silProb !== undefined)
    inputs.warnings.push({ file: lexiconPath, cause: 'its silence probabilities overrule --sil-prob' });
  if (!utterance && silProb === 0) return undefined;
  if (numExtraPhoneDisambigSyms === 0)
    throw new InputError({
      cause: '--num-extra-phone-disambig-syms 0 leaves optional silence no symbol of its own',
      remedy: 'Give 1 or more',
    });
  const probability = silProb ?? DEFAULT_SILENCE_PROBABILITY;
  const uniform = { startProbability: probability, endFactorAfterSilence: 1, endFactorAfterWord: 1 };
  return { phone, probability, ...(utterance ?? uniform) };
}

function writeTables(writer: FolderWriter, content: LangContent, oov: string): void {
  const { phones, words, passed, boundaries, nonterminals } = content;
  const numbers = (table: SymbolTable, names: string[]): string[] =>
    names.map((name) => String(table.label(name)));
  const writeBoth = (file: string, table: SymbolTable, names: string[]): void => {
    writer.table(`${file}.txt`, names);
    writer.table(`${file}.int`, numbers(table, names));
  };
  writer.table(WORDS_FILE, encodeSymbols(words));
  writer.table(PHONES_FILE, encodeSymbols(phones));
  writeBoth('oov', words, [oov]);
  content.langPhones.write(writer, phones);
  writePhoneList(writer, phones, 'disambig', content.disambig);
  writer.table('phones/wdisambig.txt', passed);
  writer.table('phones/wdisambig_phones.int', numbers(phones, passed));
  writer.table('phones/wdisambig_words.int', numbers(words, passed));
  if (boundaries) writeWordBoundaries(writer, phones, boundaries);
  if (nonterminals) {
    writeBoth('phones/nonterminals', phones, nonterminals.slots);
    writeBoth('phones/left_context_phones', phones, nonterminals.leftContexts);
    writeBoth('phones/nonterm_phones_offset', phones, [KALDI_SYMBOLS[0]]);
  }
  writeAlignLexicon(writer, content);
}

/** Each line has a word twice and then its phones. They are sorted, and then come the nonterminals, with no phones. */
function writeAlignLexicon(
  writer: FolderWriter,
  { lexicon, pause, phones, words, nonterminals }: LangContent,
): void {
  const text = encodePronunciations([pauseEntry(pause), lexicon.pronunciations], {
    words,
    phones,
    wordColumns: 2,
  });
  const spoken = inByteOrder(text.toString().split('\n').filter(Boolean));
  const lines = spoken.concat(nonterminalWords(nonterminals?.slots).map((word) => `${word} ${word}`));
  const numbered = (line: string): string =>
    line
      .split(' ')
      .map((name, column) => (column < 2 ? words : phones).label(name))
      .join(' ');
  writer.table('phones/align_lexicon.txt', lines);
  writer.table('phones/align_lexicon.int', lines.map(numbered));
}

/** Training composes `L.fst` with transcripts, and `mkgraph.sh` composes `L_disambig.fst` with G. Both match by word. */
async function writeLexicons(writer: FolderWriter, content: LangContent): Promise<void> {
  const { lexicon } = content;
  const none = { ofEntry: new Int32Array(lexicon.pronunciations.size), ofSilence: 0 };
  const symbolsOf = { 'L.fst': { ...content, disambiguation: none, passed: [] }, 'L_disambig.fst': content };
  for (const [name, symbols] of Object.entries(symbolsOf))
    await writer.fst(
      name,
      encodeOpenFst({ fst: arcSort(langLexiconFst(lexicon, symbols), 'output') }, 'vector'),
    );
}

/** The tables that only some lang folders have. Left over from another dictionary, they would mislead Kaldi's scripts. */
const OPTIONAL_TABLES = [
  'word_boundary',
  'nonterminals',
  'left_context_phones',
  'nonterm_phones_offset',
].flatMap((name) => [`phones/${name}.txt`, `phones/${name}.int`]);

/** A grammar holds only the numbers of its words, so with another `words.txt` it says other words and nothing fails. */
async function outdatedGrammars(lang: string, words: SymbolTable): Promise<Problem[]> {
  const grammars = isFolder(DISK, lang)
    ? ['G.fst', 'G.carpa'].flatMap((name) => findIn(DISK, lang, name) ?? [])
    : [];
  if (grammars.length === 0) return [];
  const old = await readFileWith(DISK, join(lang, WORDS_FILE), readWordTable).catch((error) => {
    if (!(error instanceof HclgError)) throw error;
  });
  const [moved] = [...(old ?? [])].find(([word, label]) => words.label(word) !== label) ?? [];
  if (old && moved === undefined) return [];
  const cause =
    moved === undefined
      ? `it may not fit the new ${WORDS_FILE}, and there was no old one to compare`
      : `it no longer fits ${WORDS_FILE}, where ${quote(moved)} ${words.label(moved) ? 'has another number' : 'is gone'}`;
  return grammars.map((file) => ({ file, cause, remedy: 'Make it again, as with hclg lm convert' }));
}

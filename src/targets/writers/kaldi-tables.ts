import {
  lastTransitionLabel,
  Pronunciations,
  splitPosition,
  type WordBoundary,
  type WordPosition,
} from '../../acoustic/index.js';
import { EPSILON } from '../../fst/fst.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { NONTERMINALS_FILE } from '../../io/file-names.js';
import { KALDI_SYMBOLS } from '../../io/junction-labels.js';
import { isDisambig } from '../../io/reserved-words.js';
import { encodeSymbols } from '../../io/symbols.js';
import { TextBuffer } from '../../io/text-buffer.js';
import type { LexiconFst } from '../../lexicon/index.js';
import type { FolderWriter } from '../folder/folder-writer.js';
import type { OutputPlan, TableSources } from '../target.js';

const BOUNDARY: Record<WordPosition, string> = { B: 'begin', I: 'internal', E: 'end', S: 'singleton' };
/** For sizing a buffer: the usual length of a phone with its space, as in "AH_I ". A word counts as two phones. */
const USUAL_FIELD_BYTES = 5;

/** The tables that `mkgraph.sh` copies from a lang folder, which Kaldi's and Vosk's scripts read beside a graph. */
export function writeKaldiTables(
  sources: TableSources,
  P: LexiconFst,
  writer: FolderWriter,
  isPart = false,
): void {
  const { model, lexicon, words } = sources;
  const phones = (sources.phonesTxt ?? model.phones).copy();
  const disambiguation = [
    ...new Set([...phones, ...P.phones].map(([name]) => name).filter((name) => isDisambig(name))),
  ];
  for (const name of disambiguation) phones.add(name);
  const writeList = (file: string, names: string[]): void => writePhoneList(writer, phones, file, names);
  writer.table('phones.txt', encodeSymbols(phones));
  writer.table('num_pdfs', [String(model.numPdfs)]);
  writeList('disambig', disambiguation);
  const offset = phones.label(KALDI_SYMBOLS[0]);
  if (offset && isPart) writer.table(NONTERMINALS_FILE, [String(offset)]);

  const spoken = [...model.phones]
    .filter(([, label]) => label !== 0)
    .map(([name]) => [name, ...splitPosition(model.phones, name)] as const);
  const silent = spoken.filter(([, base]) => sources.silencePhones.includes(base)).map(([name]) => name);
  writeList('silence', silent);
  if (lexicon.silence) writeList('optional_silence', [phones.describe(lexicon.silence.phone)]);
  const boundaries = spoken.some(([, , position]) => position)
    ? spoken.map(([name, , position]) => wordBoundary(name, position))
    : sources.wordBoundaries?.filter(([name]) => model.phones.label(name));
  if (boundaries?.length) writeWordBoundaries(writer, phones, boundaries);

  const entries = [pauseEntry(lexicon.silence?.phone), sources.all];
  writer.table('phones/align_lexicon.txt', encodePronunciations(entries, { words, phones, wordColumns: 2 }));
  writer.table('phones/align_lexicon.int', encodePronunciations(entries, { wordColumns: 2 }));
}

/** Writes `phones/FILE.txt` with the names, `.int` with their numbers, and `.csl` with colons between those. */
export function writePhoneList(
  writer: FolderWriter,
  phones: SymbolTable,
  file: string,
  names: string[],
): void {
  const numbers = names.map((name) => String(phones.label(name)));
  writer.table(`phones/${file}.txt`, names);
  writer.table(`phones/${file}.int`, numbers);
  writer.table(`phones/${file}.csl`, [numbers.join(':')]);
}

/** A phone's line of `word_boundary.txt`. One with no position lies between words. */
export function wordBoundary(phone: string, position: WordPosition | undefined): WordBoundary {
  return [phone, position ? BOUNDARY[position] : 'nonword'];
}

export function writeWordBoundaries(
  writer: FolderWriter,
  phones: SymbolTable,
  boundaries: WordBoundary[],
): void {
  const named = boundaries.map(([name, kind]) => `${name} ${kind}`);
  const numbered = boundaries.map(([name, kind]) => `${phones.label(name)} ${kind}`);
  writer.table('phones/word_boundary.txt', named);
  writer.table('phones/word_boundary.int', numbered);
}

/** The alignment lexicon lists optional silence, if there is any, as the pronunciation of `<eps>`. */
export function pauseEntry(phone: number | undefined): Pronunciations {
  const pause = new Pronunciations();
  if (phone !== undefined) {
    pause.addPhone(phone);
    pause.endEntry(EPSILON, 1);
  }
  return pause;
}

/** The labels that stood for the disambiguation symbols. None is left in our graphs, but Vosk and scripts expect the file. */
export function writeDisambigLabels({ model, lexicon }: OutputPlan, writer: FolderWriter): void {
  const first = lastTransitionLabel(model) + 1;
  const labels = lexicon.disambig.map((_, k) => String(first + k));
  writer.table('disambig_tid.int', labels);
}

interface PronunciationLayout {
  /** Without tables, words and phones are written as numbers. */
  words?: SymbolTable;
  phones?: SymbolTable;
  /** Kaldi's alignment lexicon has each word twice. */
  wordColumns: number;
}

/** A line for each pronunciation: its word, then its phones. */
export function encodePronunciations(
  lists: Pronunciations[],
  { words, phones, wordColumns }: PronunciationLayout,
): Buffer {
  const numFields = lists.reduce((sum, list) => sum + 2 * wordColumns * list.size + list.begin(list.size), 0);
  const text = new TextBuffer(USUAL_FIELD_BYTES * numFields);
  const write = (label: number, names?: SymbolTable): TextBuffer =>
    names ? text.field(names.describe(label)) : text.index(label);
  const writeEntry = (entries: Pronunciations, entry: number): void => {
    for (let column = 0; column < wordColumns; column++) write(entries.word(entry), words);
    for (let at = entries.begin(entry); at < entries.end(entry); at++) write(entries.phones[at], phones);
    text.endLine();
  };
  for (const entries of lists) for (let entry = 0; entry < entries.size; entry++) writeEntry(entries, entry);
  return text.finish();
}

// Reads a Kaldi `dict` folder by itself, with no model to check it against. So the folder's own lists say what the
// phones are, and its files are checked against each other.
import { basename, join } from 'pathe';
import type { UtteranceSilence, WordBoundary } from '../../acoustic/index.js';
import { EPSILON_SYMBOL } from '../../fst/symbol-table.js';
import type { Diagnostics } from '../../io/diagnostics.js';
import { requireFolder } from '../../io/files.js';
import type { InputFile } from '../../io/input-file.js';
import type { Inputs } from '../../io/inputs.js';
import { KALDI_SLOT_PREFIX, KALDI_SYMBOLS } from '../../io/junction-labels.js';
import { forEachLine } from '../../io/lines.js';
import { InputError } from '../../support/errors.js';
import { quote, someOf } from '../../support/text.js';
import { KALDI_LEXICONS, surveyDictionary } from '../dictionary/layout.js';
import { Dictionary, readDictionary } from '../dictionary/read-dictionary.js';

/** What a `dict` folder says. Its phones have no word positions yet. */
export interface DictFolder {
  /** Line by line. The phones of a line, such as the stresses of one vowel, share a root of the decision tree. */
  silence: string[][];
  nonsilence: string[][];
  optionalSilence: string;
  /** Sets of phones that the tree may ask about, besides those that training finds. */
  questions: string[][];
  /** The lexicon that was taken, of the three that the folder may have. */
  lexiconPath: string;
  dictionary: Dictionary;
  /** Only with silence probabilities for each word. */
  utterance: UtteranceSilence | undefined;
  wordBoundaries: WordBoundary[] | undefined;
  /** The names in `nonterminals.txt`. */
  slots: string[] | undefined;
}

type IsPhone = (name: string) => boolean;

interface Row {
  line: number;
  names: string[];
}

/** A lexicon, and each of its entries as its word and phones. */
interface ReadLexicon {
  lexiconPath: string;
  dictionary: Dictionary;
  spelled: string[];
}

const NEEDED =
  'A dict folder needs lexicon.txt, silence_phones.txt, nonsilence_phones.txt and optional_silence.txt';
const LIST_IT = 'Correct it, or list it in nonsilence_phones.txt or silence_phones.txt';
/** Kaldi's checks of a lang folder refuse these in a symbol. A field of a line has no ASCII space. */
const UNICODE_SPACE = /\p{White_Space}/u;

export async function readDictFolder(folder: string, inputs: Inputs): Promise<DictFolder> {
  requireFolder(inputs.files, folder, 'a Kaldi dict folder');
  const required = (name: string): string => inputs.require(folder, [name], NEEDED);
  const phones = new Map<string, string>();
  const readPhones = (path: string): Promise<Row[]> =>
    inputs.read('phones', path, (file) => readPhoneSets(file, phones));
  const silence = await readPhones(required('silence_phones.txt'));
  const optionalSilence = await inputs.read('optional silence', required('optional_silence.txt'), (file) =>
    readOptionalSilence(file, [...phones.keys()]),
  );
  const nonsilencePath = required('nonsilence_phones.txt');
  const nonsilence = await readPhones(nonsilencePath);
  const isPhone = (name: string): boolean => phones.has(name);

  const questionsPath = inputs.find(folder, 'extra_questions.txt');
  const questions = questionsPath
    ? await inputs.read('questions', questionsPath, (file) => readQuestions(file, isPhone))
    : [];
  requireDistinguishable(nonsilencePath, nonsilence, questions);

  const { lexiconPath, dictionary } = await readLexicons(folder, isPhone, inputs);
  const { utterance, wordBoundaries } = await surveyDictionary(folder, undefined, inputs);
  const slotsPath = inputs.find(folder, 'nonterminals.txt');
  return {
    silence: silence.map(({ names }) => names),
    nonsilence: nonsilence.map(({ names }) => names),
    optionalSilence,
    questions,
    lexiconPath,
    dictionary,
    utterance,
    wordBoundaries,
    slots: slotsPath
      ? await inputs.read('slots', slotsPath, (file) => readSlots(file, dictionary))
      : undefined,
  };
}

async function readNumberedRows(file: InputFile): Promise<Row[]> {
  const rows: Row[] = [];
  await forEachLine(file, (line) => void rows.push({ line: line.number, names: line.texts() }));
  return rows;
}

/** `listed` tells where each phone so far was listed, and gains this file's phones. */
async function readPhoneSets(file: InputFile, listed: Map<string, string>): Promise<Row[]> {
  const { diagnostics } = file;
  const rows = await readNumberedRows(file);
  if (rows.length === 0)
    diagnostics.error(undefined, 'it lists no phones', 'Kaldi needs at least one of each kind');
  for (const { line, names } of rows) {
    for (const name of names) {
      const fault = faultOfPhone(name);
      if (fault) diagnostics.error(line, `the phone ${quote(name)} ${fault}`, 'Rename or remove it');
      else if (listed.has(name))
        diagnostics.error(line, `the phone ${quote(name)} is also on ${listed.get(name)}`, 'List it once');
      else listed.set(name, `line ${line} of ${basename(file.path)}`);
    }
  }
  return rows;
}

function faultOfPhone(name: string): string | undefined {
  if (name === EPSILON_SYMBOL) return 'is reserved';
  if (name.startsWith('#')) return 'begins with #, as disambiguation symbols do';
  if (/_[BEIS]$/.test(name)) return 'ends like a mark of word position';
  return UNICODE_SPACE.test(name) ? 'has a Unicode space in it' : undefined;
}

async function readOptionalSilence(file: InputFile, silencePhones: string[]): Promise<string> {
  const rows = await readNumberedRows(file);
  const names = rows.flatMap((row) => row.names);
  if (names.length !== 1) {
    const cause = `it must name one phone, and names ${someOf(names.map(quote)) || 'none'}`;
    file.diagnostics.fatal(rows.at(-1)?.line, cause, 'Name the phone of a pause, even with --sil-prob 0');
  }
  if (!silencePhones.includes(names[0])) {
    const remedy = `Name one of those: ${someOf(silencePhones.map(quote))}`;
    file.diagnostics.fatal(rows[0].line, `${quote(names[0])} is not in silence_phones.txt`, remedy);
  }
  return names[0];
}

async function readQuestions(file: InputFile, isPhone: IsPhone): Promise<string[][]> {
  const rows = await readNumberedRows(file);
  for (const { line, names } of rows) {
    for (const [index, name] of names.entries()) {
      if (!isPhone(name)) file.diagnostics.error(line, `${quote(name)} is not a phone`, LIST_IT);
      else if (names.indexOf(name) < index)
        file.diagnostics.error(line, `the question has ${quote(name)} twice`, 'Remove one');
    }
  }
  return rows.map(({ names }) => names);
}

/**
 * The questions that training finds never separate the phones of one line, so an extra question must, or they sound
 * alike.
 */
function requireDistinguishable(path: string, sets: Row[], questions: string[][]): void {
  const asked = questions.map((question) => new Set(question));
  const problems = sets.flatMap(({ line, names }) => {
    const answers = names.map((name) => asked.map((question) => +question.has(name)).join(''));
    const second = answers.findIndex((answer, index) => answers.indexOf(answer) < index);
    if (second < 0) return [];
    const pair = [answers.indexOf(answers[second]), second].map((index) => quote(names[index])).join(' and ');
    const cause = `${pair} share a line, and no question tells them apart`;
    const remedy = 'Give each a line, or add a line to extra_questions.txt that has only one of them';
    return [{ file: path, line, cause, remedy }];
  });
  if (problems.length > 0) throw new InputError(...problems);
}

/**
 * Takes the lexicon with the most columns. The others must agree with it: Kaldi leaves a `lexiconp.txt` behind, which
 * would otherwise hide every later edit of `lexicon.txt`.
 */
async function readLexicons(folder: string, isPhone: IsPhone, inputs: Inputs): Promise<ReadLexicon> {
  const lexicons: ReadLexicon[] = [];
  for (const [name, numColumns] of KALDI_LEXICONS) {
    const path = inputs.find(folder, name);
    if (!path) continue;
    const dictionary = new Dictionary();
    const spelled = await inputs.read(name, path, async (file) => {
      await readDictionary(file, { isPhone, numColumns, isStrict: true }, dictionary);
      return checkEntries(dictionary, isPhone, file.diagnostics);
    });
    lexicons.push({ lexiconPath: path, dictionary, spelled });
  }
  if (lexicons.length === 0) inputs.require(folder, ['lexicon.txt'], NEEDED);
  const [taken, ...others] = lexicons;
  for (const other of others) {
    requireEntriesIn(taken, other);
    requireEntriesIn(other, taken);
  }
  return taken;
}

function requireEntriesIn(whole: ReadLexicon, { lexiconPath, dictionary, spelled }: ReadLexicon): void {
  const known = new Set(whole.spelled);
  const entry = spelled.findIndex((text) => !known.has(text));
  if (entry < 0) return;
  const cause = `${basename(whole.lexiconPath)} lacks ${quote(spelled[entry])}`;
  const remedy = 'Delete whichever of the two files is out of date';
  throw new InputError({ file: lexiconPath, line: dictionary.lines.values[entry], cause, remedy });
}

/** Returns each entry as its word and phones. An unknown phone is reported once, where it is first used. */
function checkEntries(
  { words, phones, entries, lines }: Dictionary,
  isPhone: IsPhone,
  diagnostics: Diagnostics,
): string[] {
  const unknown = new Set(phones.words.filter((name) => !isPhone(name)));
  const firstLines = new Map<string, number>();
  return Array.from(lines.view(), (line, entry) => {
    const word = words.words[entries.word(entry)];
    const said = entries.phonesOf(entry).map((phone) => phones.words[phone]);
    for (const name of said)
      if (unknown.delete(name))
        diagnostics.error(line, `${quote(word)} has ${quote(name)}, which is not a phone`, LIST_IT);
    if (UNICODE_SPACE.test(word)) {
      const cause = `the word ${quote(word)} has a Unicode space in it`;
      diagnostics.error(line, cause, 'Use a plain space, or "_"');
    }
    if (KALDI_SYMBOLS.includes(word))
      diagnostics.error(line, `the word ${quote(word)} is reserved`, 'Rename or remove it');

    const text = `${word} ${said.join(' ')}`;
    const first = firstLines.get(text);
    if (first === undefined) firstLines.set(text, line);
    else diagnostics.error(line, `${quote(text)} repeats line ${first}`, 'Remove one');
    return text;
  });
}

/** Requires that a `word_boundary.txt` of the user's gives each phone one place. */
export function checkWordBoundaries(folder: string, boundaries: WordBoundary[], phones: string[]): void {
  const unplaced = new Set(phones);
  const surplus = boundaries.map(([name]) => name).filter((name) => !unplaced.delete(name));
  if (surplus.length + unplaced.size === 0) return;
  throw new InputError({
    file: join(folder, 'word_boundary.txt'),
    cause:
      surplus.length > 0
        ? `these are not phones, or are listed twice: ${someOf(surplus.map(quote))}`
        : `it lacks ${someOf([...unplaced].map(quote))}`,
    remedy: 'Give each phone one line',
  });
}

function readSlots(file: InputFile, dictionary: Dictionary): Promise<string[]> {
  const isSlot = (name: string): boolean => name.startsWith(KALDI_SLOT_PREFIX);
  const form = `Write one name to a line, such as ${KALDI_SLOT_PREFIX}contact`;
  return readWordSymbols(file, dictionary, isSlot, form);
}

/** Reads the disambiguation symbols that a grammar has besides #0. */
export function readExtraDisambig(file: InputFile, dictionary: Dictionary): Promise<string[]> {
  const isAllowed = (name: string): boolean => /^#(?!\d*$|-1$|nonterm)/.test(name);
  const form =
    'Write one symbol to a line: # and then a name that is no number and does not begin with "nonterm"';
  return readWordSymbols(file, dictionary, isAllowed, form);
}

/** Reads symbols that join the words in `words.txt`, and so must differ from them. */
async function readWordSymbols(
  file: InputFile,
  { words }: Dictionary,
  isAllowed: (name: string) => boolean,
  form: string,
): Promise<string[]> {
  const { diagnostics } = file;
  const symbols = new Set<string>();
  for (const { line, names } of await readNumberedRows(file)) {
    const name = names.join(' ');
    if (UNICODE_SPACE.test(name) || !isAllowed(name))
      diagnostics.error(line, `${quote(name)} is not allowed`, form);
    else if (symbols.has(name)) diagnostics.error(line, `${quote(name)} is listed twice`, 'Remove one');
    else if (words.has(name))
      diagnostics.error(line, `${quote(name)} is a word of the lexicon`, 'Rename one');
    symbols.add(name);
  }
  if (symbols.size === 0) diagnostics.error(undefined, 'it lists no symbols', form);
  return [...symbols];
}

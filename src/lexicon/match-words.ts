import { Pronunciations } from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { type Inputs, readFileWith } from '../io/inputs.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { extendWords, numberWords, readWordTable } from '../io/word-table.js';
import { groupBy, IntList } from '../support/arrays.js';
import { IndexSorter } from '../support/sort.js';
import { plural, quote, someOf } from '../support/text.js';
import { type Normalization, normalized } from '../text/index.js';
import { Dictionary } from './dictionary/read-dictionary.js';

/** The words of a dictionary and a grammar, matched and numbered. */
export interface Vocabulary {
  words: SymbolTable;
  /** The label of each of the grammar's words, or 0 if it has no pronunciation. */
  labelOf: Int32Array;
  /** The distinct pronunciations in order of label: `sayable` for the grammar's words only, and `all` for every word. */
  sayable: Pronunciations;
  all: Pronunciations;
}

/** A table whose numbers must be kept. One that the recipe names may have files that depend on it, unknown to hclg. */
export interface PinnedWords {
  path: string;
  isUsers: boolean;
}

/**
 * Numbers the words, and finds the pronunciations of the grammar's. `late` words were added to the grammar, and are
 * numbered last. `inherited` is the path of another part's table, which this one must extend.
 */
export async function matchWords(
  dictionary: Dictionary,
  grammarWords: string[],
  late: Set<string>,
  { pinned, inherited, ...normalization }: Normalization & { pinned?: PinnedWords; inherited?: string },
  inputs: Inputs,
): Promise<Vocabulary> {
  const { spellings, entries } = respell(dictionary, grammarWords, late, normalization);
  const known = numberWords(spellings, late);
  const labelIn = (table: SymbolTable, word: string): number =>
    word === SENTENCE_START || word === SENTENCE_END ? 0 : (table.label(word) ?? 0);
  const isPronounced = (word: string): boolean => labelIn(known, word) !== 0;
  let words = known;
  if (inherited !== undefined) {
    const table = await readFileWith(inputs.files, inherited, readWordTable);
    words = extendWords(table, grammarWords.filter(isPronounced));
  } else if (pinned) words = await pinWords(pinned, grammarWords.filter(isPronounced), inputs);
  const labelOf = new Int32Array(grammarWords.length);
  for (let id = 0; id < labelOf.length; id++)
    if (words === known || isPronounced(grammarWords[id])) labelOf[id] = labelIn(words, grammarWords[id]);
  const inGrammar = new Uint8Array(words.nextLabel);
  for (let id = 0; id < labelOf.length; id++) inGrammar[labelOf[id]] = 1;

  const labels = spellings.map((word) => words.label(word) ?? 0);
  const distinct = distinctEntries(entries, labels);
  const said = distinct.filter((entry) => inGrammar[labels[entries.word(entry)]]);
  const all = entries.select(distinct, labels);
  const sayable = said.length === distinct.length ? all : entries.select(said, labels);
  return { words, labelOf, all, sayable };
}

/** The entries that can pronounce `words`. A slot's part lists no others, so that its cost is its own. */
export function onlyOf(words: string[], dictionary: Dictionary, normalization: Normalization): Dictionary {
  const wanted = new Set(words.map((word) => normalized(word, normalization)));
  const isWanted = dictionary.words.words.map((word) => wanted.has(normalized(word, normalization)));
  const kept = new Dictionary();
  const { entries } = dictionary;
  for (let entry = 0; entry < entries.size; entry++) {
    const word = entries.word(entry);
    if (isWanted[word]) kept.entries.copy(entries, entry, kept.words.add(dictionary.words.words[word]));
  }
  return kept;
}

/** The entries whose word has a label, in order of it. Of identical pronunciations the likeliest is kept. */
function distinctEntries(entries: Pronunciations, labels: number[]): Int32Array {
  const label = new Int32Array(entries.size).map((_, entry) => labels[entries.word(entry)]);
  const order = new IndexSorter().sort(0, entries.size, label, label);
  const kept = new IntList(entries.size);
  const byPhones = (a: number, b: number): number =>
    entries.compare(a, b) || entries.probability[b] - entries.probability[a] || a - b;
  for (let begin = 0, end = 1; begin < entries.size; begin = end++) {
    while (end < entries.size && label[order[end]] === label[order[begin]]) end++;
    if (end - begin > 1) order.subarray(begin, end).sort(byPhones);
    for (let i = begin; i < end && label[order[i]] !== 0; i++) {
      if (i === begin || entries.compare(order[i - 1], order[i]) !== 0) kept.push(order[i]);
    }
  }
  return kept.view();
}

/** Gives grammar words that the dictionary spells differently the pronunciations of those spellings. */
function respell(
  dictionary: Dictionary,
  grammarWords: string[],
  late: Set<string>,
  normalization: Normalization,
): { spellings: string[]; entries: Pronunciations } {
  const { entries } = dictionary;
  const spellings = dictionary.words.words;
  if (!normalization.ignoreCase && !normalization.normalizeUnicode) return { spellings, entries };
  const [known, inGrammar] = [new Set(spellings), new Set(grammarWords)];
  const lacking = grammarWords.filter(
    (word) => !known.has(word) && word !== SENTENCE_START && word !== SENTENCE_END,
  );
  const borrowers = groupBy(lacking, (word) => normalized(word, normalization));
  const ids = new Map<string, number>();
  const respelled = new Pronunciations();
  for (let entry = 0; entry < entries.size; entry++) {
    const own = spellings[entries.word(entry)];
    const lent = borrowers.get(normalized(own, normalization)) ?? [];
    // A word that was added must not take an old spelling's place, or the old words would be renumbered.
    const keepsOwn = lent.every((borrower) => late.has(borrower)) || inGrammar.has(own);
    for (const word of keepsOwn ? [own, ...lent] : lent) {
      if (!ids.has(word)) ids.set(word, ids.size);
      respelled.copy(entries, entry, ids.get(word) as number);
    }
  }
  return { spellings: [...ids.keys()], entries: respelled };
}

async function pinWords(
  { path, isUsers }: PinnedWords,
  sayable: string[],
  inputs: Inputs,
): Promise<SymbolTable> {
  const pinned = await inputs.read('words', path, readWordTable);
  const added = sayable.filter((word) => pinned.label(word) === undefined);
  if (added.length > 0 && isUsers) {
    const cause = `it lacks ${plural(added.length, 'word')} of the graph, numbered after its last: ${someOf(added.map(quote))}`;
    const remedy = 'A rescoring model made with this table will not know them';
    inputs.warnings.push({ file: path, cause, remedy });
  }
  return extendWords(pinned, added);
}

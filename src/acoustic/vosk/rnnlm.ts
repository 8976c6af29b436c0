// A Kaldi RNNLM, made to fit other words.
//
// Its network never sees a word, only a sum of the embeddings of the word's features: its length, its frequency, the
// n-grams of its letters. `word_feats.txt` has a row of features for each word's label, so a new word needs only a new
// row. That is what Kaldi's `rnnlm/change_vocab.sh` makes.
import { join, posix } from 'pathe';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { WORDS_FILE } from '../../io/file-names.js';
import type { InputFile } from '../../io/input-file.js';
import type { Inputs, Reader } from '../../io/inputs.js';
import { forEachLine, readText } from '../../io/lines.js';
import { BACK_OFF_SYMBOL, SENTENCE_END, SENTENCE_START } from '../../io/reserved-words.js';
import { readWordTable } from '../../io/word-table.js';
import { plural, quote, someOf, splitWords } from '../../support/text.js';
import type { VoskDownload } from './download.js';
import { RNNLM } from './layout.js';

/** Marks a break between sentences in training. It has the label after the last word's. */
const BREAK = '<brk>';
/** The unigram probability of a new word, as `change_vocab.sh` has it. */
const NEW_WORD_PROBABILITY = 1e-7;
const NETWORK_FILES = [RNNLM.network, RNNLM.embedding];

/** An RNNLM whose words are known by their spellings, so that they can be given any labels. */
export interface Rnnlm {
  /** The files that do not depend on labels, by their names in a Vosk model. */
  files: Record<string, string>;
  /** A word's features, as `word_feats.txt` lists them after its label. Empty if they cannot be known. */
  featuresOf(word: string): string;
  /** Its options, apart from those that give labels. */
  options: string[];
}

/** A line of `features.txt`. A feature adds `scale` times some quantity of a word, and `offset`, to the column `index`. */
interface Feature {
  index: number;
  scale: number;
  offset: number;
}

/** Keyed by the feature's kind, followed by its text if it has one: "length", "special <s>", "final ing". */
type Features = Map<string, Feature>;

const PLAIN_KINDS = ['constant', 'length'];
const KINDS_WITH_ARGUMENT = ['unigram', 'special', 'word', 'initial', 'match', 'final'];

/**
 * The RNNLM of the first of `folders` that has one: a training folder, or a Vosk model. If it cannot be made to know all
 * the `needed` words, a warning says so and there is none.
 */
export async function readRnnlm(
  folders: (string | VoskDownload | undefined)[],
  needed: string[],
  inputs: Inputs,
): Promise<Rnnlm | undefined> {
  const findIn = (place: string | VoskDownload, name: string): string | undefined =>
    typeof place === 'string' ? inputs.find(place, name) : place.find(`rnnlm/${name}`);
  const place = folders.find((one) => one && findIn(one, 'final.raw'));
  if (!place) return undefined;
  const find = (name: string): string | undefined => findIn(place, name) ?? findIn(place, `config/${name}`);
  const read = async <T>(name: string, reader: Reader<T>, path = find(name)): Promise<T | undefined> =>
    path === undefined ? undefined : inputs.read(`model/rnnlm/${name}`, path, reader);
  const leaveOut = (lack: string): undefined =>
    void inputs.warnings.push({
      file: typeof place === 'string' ? place : join(place.root, 'rnnlm'),
      cause: `it has no ${lack}, so the RNNLM is left out`,
      remedy: "The model's update package, a download named …-compile, has all of it in exp/rnnlm",
    });

  const files = Object.fromEntries(NETWORK_FILES.map((name) => [name, find(posix.basename(name)) as string]));
  if (!files[RNNLM.embedding]) return leaveOut(posix.basename(RNNLM.embedding));
  const ownTable = typeof place === 'string' ? find(WORDS_FILE) : place.findInGraph(WORDS_FILE);
  const words = await read(WORDS_FILE, readWordTable, ownTable);
  if (!words) return leaveOut(`config/${WORDS_FILE}`);
  const options = splitWords(((await read('special_symbol_opts.conf', readText)) ?? '').replace(/#.*/g, ''));
  const breakLabel = Number(/--brk.symbol=(\d+)/.exec(options.join())?.[1] ?? words.label(BREAK));
  const labelOf = (word: string): number => (word === BREAK ? breakLabel : (words.label(word) ?? -1));
  const rows = (await read('word_feats.txt', readRows)) ?? [];
  const probabilities = rows.length > 0 ? [] : ((await read('unigram_probs.txt', readRows)) ?? []);
  const features = await read('features.txt', readFeatures);
  if (rows.length === 0 && probabilities.length === 0) return leaveOut('word_feats.txt');
  const lacking = needed.filter((word) => rows[labelOf(word)] === undefined);
  if (!features && lacking.length > 0)
    return leaveOut(
      `features.txt, which ${plural(lacking.length, 'new word')} would need (${someOf(lacking.map(quote))})`,
    );
  // Copying features.txt lets words be added to the new model later.
  if (features) files['rnnlm/features.txt'] = find('features.txt') as string;

  const featuresOf = (word: string): string => {
    // The back-off symbol must never be predicted, and neither is the start of a sentence.
    const spelling = word === BACK_OFF_SYMBOL ? SENTENCE_START : word;
    const probability = Number(probabilities[labelOf(word)] ?? NEW_WORD_PROBABILITY);
    return rows[labelOf(word)] ?? (features ? rowOf(spelling, probability, features) : '');
  };
  return { files, featuresOf, options: options.filter((option) => !/^--(bos|eos|brk).symbol=/.test(option)) };
}

/** The lines of `word_feats.txt` and `special_symbol_opts.conf`, which name words by label, renumbered for `words`. */
export function rnnlmTables(
  { featuresOf, options }: Rnnlm,
  words: SymbolTable,
): Record<'wordFeatures' | 'options', string[]> {
  const all = words.copy();
  const [start, end, pause] = [SENTENCE_START, SENTENCE_END, BREAK].map((word) => all.add(word));
  const rowAt = (label: number): string => {
    const word = all.symbol(label);
    return `${label}\t${label === 0 || word === undefined ? '' : featuresOf(word)}`;
  };
  return {
    wordFeatures: Array.from({ length: all.nextLabel }, (_, label) => rowAt(label)),
    options: [`--bos-symbol=${start}`, `--eos-symbol=${end}`, `--brk-symbol=${pause}`, ...options],
  };
}

/** What follows the label on each line, by label. */
async function readRows(file: InputFile): Promise<string[]> {
  const rows: string[] = [];
  await forEachLine(file, (line) => {
    if (line.index(0) < 0)
      file.diagnostics.error(line.number, "expected a word's number at the start of the line");
    else rows[line.index(0)] = line.texts(1).join(' ');
  });
  return rows;
}

async function readFeatures(file: InputFile): Promise<Features> {
  const features: Features = new Map();
  await forEachLine(file, (line) => {
    const [, kind, third, ...rest] = line.texts();
    const feature = { index: line.index(0), scale: Number(rest.at(-1) ?? third), offset: 0 };
    if (kind === 'unigram') feature.offset = Number(third);
    const numFields = PLAIN_KINDS.includes(kind) ? 3 : KINDS_WITH_ARGUMENT.includes(kind) ? 4 : undefined;
    if (feature.index < 0 || line.numFields !== numFields || Number.isNaN(feature.scale + feature.offset))
      file.diagnostics.error(
        line.number,
        `expected a feature of Kaldi's RNNLM, not ${quote(line.toString())}`,
      );
    features.set(kind === 'unigram' || rest.length === 0 ? kind : `${kind} ${third}`, feature);
  });
  return features;
}

/** Pairs of a column and its value, to the three digits that Kaldi keeps. A special word has no features of its spelling. */
function rowOf(word: string, probability: number, features: Features): string {
  const values = new Map<number, number>();
  const add = (name: string, quantity = 1): boolean => {
    const feature = features.get(name);
    if (feature)
      values.set(feature.index, (values.get(feature.index) ?? feature.offset) + feature.scale * quantity);
    return feature !== undefined;
  };
  add('constant');
  if (!add(`special ${word}`)) {
    const letters = [...word];
    add('unigram', Math.log(probability));
    add('length', letters.length);
    add(`word ${word}`);
    for (let begin = 0; begin < letters.length; begin++) {
      for (let end = begin + 1; end <= letters.length; end++) {
        const stretch = letters.slice(begin, end).join('');
        add(`match ${stretch}`);
        if (begin === 0) add(`initial ${stretch}`);
        if (end === letters.length) add(`final ${stretch}`);
      }
    }
  }
  const columns = [...values].sort(([a], [b]) => a - b);
  return columns.map(([index, value]) => `${index} ${Number(value.toPrecision(3))}`).join(' ');
}

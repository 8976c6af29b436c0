import { checkTextWords, type Grammar, ngramsOf, readAnyGrammar, saysNoWord } from '../grammar/index.js';
import type { InputFile } from '../io/input-file.js';
import { Inputs } from '../io/inputs.js';
import { forEachLine } from '../io/lines.js';
import { UNKNOWN_WORD } from '../io/reserved-words.js';
import { MAX_WORD_LABEL, readSymbols } from '../io/symbols.js';
import {
  countsOf,
  estimateNgrams,
  estimateOver,
  type Ingredient,
  MAX_ORDER,
  type Mixing,
  mixModels,
  type NgramTrie,
  orderOf,
  type Perplexity,
  type Pruning,
  perplexityOf,
  pruneNgrams,
  SMOOTHINGS,
  type Smoothing,
} from '../lm/index.js';
import { DISK } from '../pipeline/disk/disk.js';
import { describeProblem, InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import { joined, readCorpus, speakText, type Text } from '../text/index.js';
import { writeArpa } from './ngram-files.js';

/** How the files of an `NgramModel` are read, and how a model is estimated from those that are text. */
export interface NgramOptions {
  /** 3 by default. */
  order?: number;
  /** `kneser-ney` by default. */
  smoothing?: Smoothing;
  /** Such as "en": text is taken as typed, and turned into spoken words. Without it, words are taken as they stand. */
  language?: string;
  /** The code page of text that is not in Unicode. */
  encoding?: string;
  /** The `words.txt` of a `G.carpa`, or of a grammar FST that holds no table of its words. */
  symbols?: string;
}

/**
 * A back-off n-gram model, to be trained, mixed, pruned, measured and written as ARPA. It never changes, so each step
 * returns a new one.
 *
 * Requires a text with a sentence to a line, or a file of n-grams.
 *
 * Cost: 16 bytes for each n-gram, and as many for each word of a text while it is counted.
 *
 * @example
 * const model = await NgramModel.read('data/tiny/lm.arpa');
 * await model.prune({ ngrams: 0 }).write('unigrams.arpa');
 * (await NgramModel.read('unigrams.arpa')).counts[1]; // => 0
 */
export class NgramModel {
  private constructor(
    private readonly trie: NgramTrie,
    /** What was worked around in making it. */
    readonly warnings: string[],
    /** Of a mixture. */
    readonly mixing?: Mixing,
    /** Of a pruned model. */
    readonly pruning?: Pruning,
  ) {}

  /** Reads any n-gram model that a recipe can name, or a grammar FST that was made from one. */
  static async read(path: string, options: NgramOptions = {}): Promise<NgramModel> {
    const inputs = new Inputs(DISK);
    const trie = ngramsOf(await readFile(path, options, inputs), path);
    return new NgramModel(trie, warningsOf(inputs));
  }

  /**
   * Estimates a model from text files. Kneser-Ney keeps a share for `<unk>`, as KenLM does. Linear in the text.
   * `vocabulary` is a file with a word at the start of each line. The model then has just those, and the unknown word.
   */
  static async train(
    paths: string[],
    options: NgramOptions & { vocabulary?: string } = {},
  ): Promise<NgramModel> {
    requireEstimation(paths, options);
    const inputs = new Inputs(DISK);
    const texts: Text[] = [];
    const vocabulary =
      options.vocabulary === undefined
        ? undefined
        : await inputs.read('vocabulary', options.vocabulary, readVocabulary, options.encoding);
    for (const path of paths) texts.push(await readText(path, options, inputs, vocabulary));
    const corpus = joined(texts);
    if (vocabulary)
      return new NgramModel(estimateOver(vocabulary, corpus, options, inputs.warnings), warningsOf(inputs));
    const isOpen =
      (options.smoothing ?? 'kneser-ney') === 'kneser-ney' && !corpus.words.includes(UNKNOWN_WORD);
    const words = isOpen ? [...corpus.words, UNKNOWN_WORD] : corpus.words;
    const { trie, fallback } = estimateNgrams({ ...corpus, words }, options);
    if (fallback) inputs.warnings.push(fallback);
    return new NgramModel(trie, warningsOf(inputs));
  }

  /**
   * Interpolates models, and texts, from which models are estimated. Weights that are left out are tuned on the text
   * `heldOut`, or else by cross-validation on the smallest of the texts.
   */
  static async mix(
    parts: { path: string; weight?: number }[],
    options: NgramOptions & { heldOut?: string } = {},
  ): Promise<NgramModel> {
    requireEstimation(parts, options);
    const inputs = new Inputs(DISK);
    const ingredients: Ingredient[] = [];
    for (const part of parts) {
      const file = await readFile(part.path, options, inputs);
      const content = 'tokens' in file ? await spoken(file, options, inputs) : ngramsOf(file, part.path);
      ingredients.push({ ...options, ...part, content });
    }
    const heldOut =
      options.heldOut === undefined ? undefined : await readText(options.heldOut, options, inputs);
    const { trie, mixing } = mixModels(ingredients, heldOut, inputs.warnings);
    return new NgramModel(trie, warningsOf(inputs), mixing);
  }

  /** The length of its longest n-grams. */
  get order(): number {
    return orderOf(this.trie);
  }

  /** How many n-grams it has of each order, from 1 up. */
  get counts(): number[] {
    return countsOf(this.trie);
  }

  /** Drops the n-grams whose loss would raise perplexity by no more than the share `threshold`, or all but the best `ngrams`. */
  prune(limit: { threshold: number } | { ngrams: number }): NgramModel {
    if (!(('threshold' in limit ? limit.threshold + 1 : limit.ngrams) >= 0))
      throw new InputError({ cause: 'pruning needs a threshold or a number of n-grams, from 0 up' });
    const [trie, pruning] = pruneNgrams(this.trie, limit);
    return new NgramModel(trie, this.warnings, this.mixing, pruning);
  }

  /** Scores a text file, with exact back-off. */
  async perplexity(
    path: string,
    options: Pick<NgramOptions, 'language' | 'encoding'> = {},
  ): Promise<Perplexity & { warnings: string[] }> {
    const inputs = new Inputs(DISK);
    const text = await readText(path, options, inputs, new Set(this.trie.words));
    return { ...perplexityOf(this.trie, text), warnings: warningsOf(inputs) };
  }

  /** Writes an ARPA file, gzipped if its name ends in `.gz`. A file already there survives any failure. */
  write(path: string): Promise<void> {
    return writeArpa(path, this.trie);
  }
}

async function readFile(
  path: string,
  { symbols: table, encoding }: NgramOptions,
  inputs: Inputs,
): Promise<Grammar> {
  const symbols =
    table === undefined
      ? undefined
      : await inputs.read('symbols', table, (file) => readSymbols(file, MAX_WORD_LABEL));
  const options = { symbols, sides: 'output', plainFormat: 'text' } as const;
  return inputs.read('model', path, (file) => readAnyGrammar(file, options), encoding);
}

async function readText(
  path: string,
  options: NgramOptions,
  inputs: Inputs,
  known?: Set<string>,
): Promise<Text> {
  return spoken(await inputs.read('text', path, readCorpus, options.encoding), options, inputs, known);
}

async function spoken(
  typed: Text,
  { language }: NgramOptions,
  inputs: Inputs,
  known?: Set<string>,
): Promise<Text> {
  const spellingOf = known && ((word: string) => (known.has(word) ? word : undefined));
  return checkTextWords(
    language === undefined ? typed : await speakText(typed, { language, spellingOf }, inputs.warnings),
  );
}

function requireEstimation(files: unknown[], { order = 1, smoothing = SMOOTHINGS[0] }: NgramOptions): void {
  if (!Array.isArray(files) || files.length === 0)
    throw new InputError({ cause: 'a list of files is needed' });
  if (!Number.isInteger(order) || order < 1 || order > MAX_ORDER)
    throw new InputError({ cause: `the order must be a whole number from 1 to ${MAX_ORDER}` });
  if (!SMOOTHINGS.includes(smoothing))
    throw new InputError({ cause: `the smoothing must be one of ${SMOOTHINGS.join(', ')}` });
}

function warningsOf(inputs: Inputs): string[] {
  return inputs.warnings.map(describeProblem);
}

/** The first field of each line, so that a `words.txt` or a dictionary serves as well as a list. */
async function readVocabulary(file: InputFile): Promise<Set<string>> {
  const words = new Set<string>();
  await forEachLine(file, (line) => {
    if (saysNoWord(line.text(0)) || line.looksLikeComment()) return;
    words.add(line.text(0).replace(/(?<=.)\(\d+\)$/, ''));
    if (line.numFields > 2 || (line.numFields === 2 && line.index(1) < 0))
      file.diagnostics.warn('took only the first word of each line, as of a dictionary', line.number, () =>
        quote(line.text(0)),
      );
  });
  if (words.size === 0) file.diagnostics.fatal(undefined, 'the vocabulary has no words');
  return words;
}

import type { InputFile } from '../io/input-file.js';
import { forEachLine } from '../io/lines.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { Vocabulary } from '../io/vocabulary.js';
import { allocate, grown, IntList } from '../support/arrays.js';

/** The ids of `<s>` and `</s>` in every corpus. */
export const START = 0;
export const END = 1;

/** Prose has a word for about every five bytes. */
const EXPECTED_TOKENS_PER_BYTE = 1 / 3;
const MAX_EXPECTED_TOKENS = 2 ** 28;

/** Sentences, packed. "go left" and "go" are the tokens [START, 2, 3, END, START, 2, END]. */
export interface Corpus {
  /** The spelling of each word id. */
  words: string[];
  tokens: Int32Array;
  /** The line on which each sentence stands. */
  lines: Int32Array;
}

/** A corpus as a file has it, a line to a sentence. */
export interface Text extends Corpus {
  path: string;
}

/** Gathers a corpus, a word at a time. A sentence with no words is left out. */
export class CorpusBuilder {
  readonly vocabulary = new Vocabulary();
  private tokens: Int32Array;
  private numTokens = 0;
  private readonly lines = new IntList();
  private isInSentence = false;

  /** Pages that are never written cost no memory, so a high `expectedTokens` is better than growing. */
  constructor(expectedTokens = 16) {
    this.tokens = allocate(Int32Array, expectedTokens);
    for (const word of [SENTENCE_START, SENTENCE_END]) this.vocabulary.add(word);
  }

  /** Adds a word of `vocabulary`. `<s>` and `</s>` only separate sentences. */
  add(word: number, line = 0): void {
    if (word === START || word === END) {
      this.endSentence();
      return;
    }
    if (!this.isInSentence) {
      this.isInSentence = true;
      this.lines.push(line);
      this.push(START);
    }
    this.push(word);
  }

  endSentence(): void {
    if (this.isInSentence) this.push(END);
    this.isInSentence = false;
  }

  /** Adds the sentences of another corpus that pass `isWanted`, and only the words that they use. */
  append(corpus: Corpus, isWanted: (sentence: Int32Array) => boolean = () => true): this {
    const ids = new Int32Array(corpus.words.length).fill(-1);
    for (const [sentence, line] of sentencesOf(corpus)) {
      if (!isWanted(sentence)) continue;
      for (const word of sentence) {
        if (ids[word] < 0) ids[word] = this.vocabulary.add(corpus.words[word]);
        this.add(ids[word], line);
      }
      this.endSentence();
    }
    return this;
  }

  finish(): Corpus {
    this.endSentence();
    const { words } = this.vocabulary;
    return { words, tokens: this.tokens.subarray(0, this.numTokens), lines: this.lines.view() };
  }

  private push(token: number): void {
    if (this.numTokens === this.tokens.length) this.tokens = grown(this.tokens, this.numTokens + 1);
    this.tokens[this.numTokens++] = token;
  }
}

/** The words of each sentence, without `START` and `END`, and its line. */
export function* sentencesOf({ tokens, lines }: Corpus): Generator<[Int32Array, number]> {
  for (let sentence = 0, begin = 1; sentence < lines.length; sentence++) {
    const end = tokens.indexOf(END, begin);
    yield [tokens.subarray(begin, end), lines[sentence]];
    begin = end + 2;
  }
}

/** One corpus with the sentences of all `corpora`. */
export function joined(corpora: Corpus[]): Corpus {
  if (corpora.length === 1) return corpora[0];
  const builder = new CorpusBuilder(corpora.reduce((sum, { tokens }) => sum + tokens.length, 0));
  for (const corpus of corpora) builder.append(corpus);
  return builder.finish();
}

export function numWordsOf({ tokens, lines }: Corpus): number {
  return tokens.length - 2 * lines.length;
}

/** Reads a sentence from each line that is not blank, and takes its words as they stand. */
export async function readCorpus(file: InputFile): Promise<Text> {
  const { diagnostics, path } = file;
  const expectedTokens = Math.min(Math.ceil(file.size * EXPECTED_TOKENS_PER_BYTE), MAX_EXPECTED_TOKENS);
  const builder = new CorpusBuilder(expectedTokens);
  const { vocabulary } = builder;
  await forEachLine(file, (line) => {
    if (line.numFields === 1 && line.startsWith('\\') && line.text(0) === '\\data\\')
      diagnostics.fatal(line.number, 'this is an n-gram model, where text is needed');
    for (let field = 0; field < line.numFields; field++)
      builder.add(vocabulary.intern(line, field), line.number);
    builder.endSentence();
  });
  const corpus = builder.finish();
  if (corpus.lines.length === 0) diagnostics.fatal(undefined, 'the text has no words');
  return { ...corpus, path };
}

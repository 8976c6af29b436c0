import type { Diagnostics } from '../../io/diagnostics.js';
import type { InputFile } from '../../io/input-file.js';
import { Line, NEWLINE } from '../../io/line.js';
import { blocksOfLines, visitLines } from '../../io/lines.js';
import { Vocabulary, type VocabularyTable } from '../../io/vocabulary.js';
import { grouped, plural, quote } from '../../support/text.js';
import { findChild, type NgramTrie, NO_NODE, orderOf, ROOT, suffixLinks } from '../trie.js';
import { MAX_LOG_BACKOFF } from './arpa-block.js';
import { type BlockContext, BlockQueue, type BlockWorkers, type NgramRun } from './block-queue.js';
import { MAX_ORDER, TrieBuilder } from './trie-builder.js';

/** A smaller block is parsed line by line, which is over before the block parser could be JIT-compiled. */
const MIN_BLOCK_BYTES = 1 << 14;
const BACKSLASH = 0x5c;
/** No real file spends less on an n-gram even when gzipped, so its size bounds what its header can claim. */
const MIN_BYTES_PER_NGRAM = 3;
const MAX_RESERVED_NGRAMS = 2 ** 30;

/**
 * Streams an ARPA back-off model of any order, or IRSTLM's iARPA or qARPA. Neither the trie nor any message depends
 * on `workers`.
 */
export async function readArpa(file: InputFile, workers?: BlockWorkers): Promise<NgramTrie> {
  const parser = new ArpaParser(file);
  const queue = new BlockQueue((bytes, run) => parser.accept(bytes, run), workers);
  const nextLine = async (): Promise<number> => {
    await queue.drain();
    return parser.numLines + 1;
  };
  for await (const block of blocksOfLines(file, nextLine)) {
    for (let begin = 0, end = 0; begin < block.length; begin = end) {
      // A heading changes what the lines after it mean, so they wait for all before them.
      const isHeading = block[begin] === BACKSLASH;
      end = isHeading ? block.indexOf(NEWLINE, begin) + 1 : nextHeading(block, begin);
      const context = end - begin < MIN_BLOCK_BYTES ? undefined : parser.context();
      await queue.add(block.subarray(begin, end), context);
      if (isHeading) await queue.drain();
    }
  }
  await queue.drain();
  return parser.finish();
}

/** The offset of the next line that begins with a backslash, or else the block's end. */
function nextHeading(block: Buffer, from: number): number {
  let at = block.indexOf(BACKSLASH, from);
  while (at >= 0 && block[at - 1] !== NEWLINE) at = block.indexOf(BACKSLASH, at + 1);
  return at < 0 ? block.length : at;
}

class ArpaParser {
  private section: 'preamble' | 'header' | 'ngrams' | 'end' = 'preamble';
  /** IRSTLM names its own forms before the header. */
  private form: 'ARPA' | 'iARPA' | 'qARPA' = 'ARPA';
  private codebook: Codebook | undefined;
  private readonly declared = new Map<number, { count: number; line: number }>();
  private readonly found = new Int32Array(MAX_ORDER + 1);
  private readonly vocabulary = new Vocabulary();
  private readonly diagnostics: Diagnostics;
  private readonly line = new Line();
  private builder!: TrieBuilder;
  private knownWords: VocabularyTable | undefined;

  constructor(private readonly file: InputFile) {
    this.diagnostics = file.diagnostics;
  }

  get numLines(): number {
    return this.line.number;
  }

  /** What `parseArpaBlock` needs for the lines that come next. It can do nothing until the unigrams have been read. */
  context(): BlockContext | undefined {
    if (this.section !== 'ngrams' || this.builder.order < 2 || this.codebook) return undefined;
    this.knownWords ??= this.vocabulary.shared();
    return { words: this.knownWords, trie: this.builder.closedOrders() };
  }

  /** Takes the next lines of the file. `run` holds the n-grams of any leading lines that were parsed as a block. */
  accept(bytes: Buffer, run?: NgramRun): void {
    // An indented heading is only noticed here, so the blocks after it may have been parsed for the wrong order.
    const isUsable = run && this.section === 'ngrams' && run.order === this.builder.order;
    if (isUsable) {
      this.builder.addAll(run.ngrams, run.numLines);
      this.found[run.order] += run.numLines;
      this.line.number += run.numLines;
    }
    visitLines(this.file, isUsable ? bytes.subarray(run.numBytes) : bytes, this.line, this.parse);
  }

  private readonly parse = (line: Line): void => {
    if (this.section === 'end') this.parseAfterEnd(line);
    else if (line.startsWith('\\')) this.parseHeading(line);
    else if (this.codebook?.isComplete === false) this.codebook.parse(line);
    else if (this.section === 'ngrams') this.parseNgram(line);
    else if (this.section === 'preamble') this.parsePreamble(line);
    else if (!line.looksLikeComment()) this.parseCount(line);
  };

  finish(): NgramTrie {
    const { diagnostics, declared, found, numLines } = this;
    if (this.section === 'preamble') {
      const cause =
        numLines === 0 ? 'the file is empty' : 'there is no \\data\\ line, so this is not an ARPA file';
      diagnostics.fatal(undefined, cause, 'Check that the path names a language model');
    }
    if (this.section !== 'end') {
      const order = this.builder?.order;
      const place = order ? `after ${grouped(found[order])} of its ${order}-grams` : 'in its header';
      const cause = `the file is truncated: it stops ${place}, with no \\end\\`;
      diagnostics.fatal(numLines, cause, 'Copy or write it again');
    }
    const trie = this.builder.finish(Math.max(1, this.builder.order, ...declared.keys()));
    for (let order = 1; order <= MAX_ORDER; order++) {
      const { count = 0, line } = declared.get(order) ?? {};
      if (count === found[order]) continue;
      const example = `it declares ${plural(count, `${order}-gram`)} and has ${grouped(found[order])}`;
      diagnostics.warn('ignored wrong counts in the header', line, () => example);
    }
    if (this.form === 'iARPA') interpolateIarpaInPlace(trie);
    return trie;
  }

  private parsePreamble(line: Line): void {
    const text = line.toString();
    if (text === 'iARPA') this.form = 'iARPA';
    if (/^qARPA( \d+)*$/.test(text)) this.form = 'qARPA';
  }

  private parseHeading(line: Line): void {
    const heading = line.toString().toLowerCase();
    if (this.section === 'preamble') {
      if (heading === '\\data\\') this.section = 'header';
      return;
    }
    this.builder ??= new TrieBuilder(this.file, this.vocabulary.words, this.plausibleSize());
    const order = Number(/^\\(\d+)-grams ?:$/.exec(heading)?.[1]);
    if (heading === '\\end\\') {
      this.section = 'end';
    } else if (order > this.builder.order) {
      this.builder.beginOrder(order, line.number);
      this.section = 'ngrams';
      if (this.form === 'qARPA') this.codebook = new Codebook(this.diagnostics);
    } else {
      const expected = `\\${this.builder.order + 1}-grams: or \\end\\`;
      this.diagnostics.fatal(line.number, `expected ${expected}, not ${quote(line.toString())}`);
    }
  }

  private plausibleSize(): number {
    const claimed = [...this.declared.values()].reduce((sum, { count }) => sum + count, 0);
    return Math.min(claimed, Math.ceil(this.file.size / MIN_BYTES_PER_NGRAM), MAX_RESERVED_NGRAMS);
  }

  private parseCount(line: Line): void {
    const match = /^ngram ?0*([1-9]\d*) ?= ?(\d+)$/i.exec(line.toString());
    if (!match) {
      const cause = `expected a count such as "ngram 1=100", not ${quote(line.toString())}`;
      this.diagnostics.error(line.number, cause);
      return;
    }
    const order = Number(match[1]);
    TrieBuilder.checkOrder(this.file, order, line.number);
    this.declared.set(order, { count: Number(match[2]), line: line.number });
  }

  private parseNgram(line: Line): void {
    const { builder, vocabulary, codebook } = this;
    const { order, ngram } = builder;
    let logProb = line.value(0);
    let logBackoff = line.numFields === order + 2 ? line.value(order + 1) : 0;
    if (codebook) {
      logProb = codebook.logProbs[logProb] ?? Number.NaN;
      // IRSTLM ignores the code of a history that ends in <unk>, whose weight of 0 is badly quantized.
      logBackoff = line.text(order) === '<unk>' ? 0 : (codebook.logBackoffs[logBackoff] ?? Number.NaN);
    }
    const fits = line.numFields === order + 1 || line.numFields === order + 2;
    if (!(fits && logProb < Infinity && logBackoff < MAX_LOG_BACKOFF)) {
      if (!line.looksLikeComment()) this.reject(line, order);
      return;
    }
    // The history mostly repeats the line before, and comparing is cheaper than looking up.
    let i = 0;
    if (this.found[order]++ > 0) while (i < order - 1 && vocabulary.isAt(ngram[i], line, i + 1)) i++;
    for (; i < order; i++) ngram[i] = vocabulary.intern(line, i + 1);
    builder.add(logProb, logBackoff, line.number);
  }

  private reject(line: Line, order: number): void {
    const shape = `a log-probability, ${plural(order, 'word')} and perhaps a back-off weight`;
    const [field, name] = line.value(0) < Infinity ? [order + 1, 'back-off weight'] : [0, 'log-probability'];
    if (line.numFields < order + 1 || line.numFields > order + 2) {
      this.diagnostics.error(line.number, `expected ${shape}, not ${quote(line.toString())}`);
    } else if (this.codebook) {
      this.diagnostics.error(line.number, `${quote(line.toString())} has a code that its codebook lacks`);
    } else {
      const text = line.text(field);
      const remedy = /^-?\d+,\d+$/.test(text) ? 'Write decimals with a point' : `The line must hold ${shape}`;
      this.diagnostics.error(line.number, `the ${name} ${quote(text)} is not a usable number`, remedy);
    }
  }

  private parseAfterEnd(line: Line): void {
    if (line.looksLikeComment()) return;
    this.diagnostics.warn('ignored lines after \\end\\', line.number, () => quote(line.toString()));
  }
}

/**
 * Turns the weights of IRSTLM's intermediate form, iARPA, into probabilities. Such a file lists only the discounted
 * frequency f of each n-gram, and P(c | a b) = f(a b c) + backoff(a b) · P(c | b).
 *
 * Cost: a search for each order of each n-gram, at most.
 */
function interpolateIarpaInPlace(trie: NgramTrie): void {
  const { firstChild, word, logProb, logBackoff } = trie;
  const suffix = suffixLinks(trie);
  // Shorter n-grams come first, so each has its probability before a longer one needs it.
  for (let parent = ROOT + 1; parent < trie.firstOfOrder[orderOf(trie)]; parent++) {
    for (let node = firstChild[parent]; node < firstChild[parent + 1]; node++) {
      let lower = NO_NODE;
      let logWeight = 0;
      for (let history = parent; lower === NO_NODE && history !== ROOT; ) {
        logWeight += logBackoff[history];
        history = suffix[history];
        lower = findChild(trie, history, word[node]);
      }
      const backedOff = lower === NO_NODE ? 0 : 10 ** (logWeight + logProb[lower]);
      logProb[node] = Math.min(Math.log10(10 ** logProb[node] + backedOff), 0);
    }
  }
}

/**
 * The quantized weights of one order of IRSTLM's qARPA. The order's section opens with the codebook's size and a line for
 * each code, and its n-grams give codes in place of weights.
 */
class Codebook {
  private size: number | undefined;
  readonly logProbs: number[] = [];
  readonly logBackoffs: number[] = [];

  constructor(private readonly diagnostics: Diagnostics) {}

  get isComplete(): boolean {
    return this.logProbs.length === this.size;
  }

  parse(line: Line): void {
    const isSize = this.size === undefined;
    if (line.numFields > (isSize ? 1 : 2) || (isSize ? line.index(0) < 0 : Number.isNaN(line.value(0)))) {
      const cause = `expected the codebook of a qARPA file, not ${quote(line.toString())}`;
      this.diagnostics.fatal(line.number, cause, 'Use the ARPA file that it was made from');
    }
    if (isSize) {
      this.size = line.index(0);
    } else {
      this.logProbs.push(line.value(0));
      this.logBackoffs.push(line.numFields > 1 ? line.value(1) : 0);
    }
  }
}

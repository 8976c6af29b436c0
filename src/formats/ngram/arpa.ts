import { grouped, plural, quote } from '../../support/text.js';
import type { Diagnostics } from '../input/diagnostics.js';
import type { InputFile } from '../input/input-file.js';
import type { Line } from '../input/line.js';
import { forEachLine } from '../input/lines.js';
import { Vocabulary } from '../input/vocabulary.js';
import type { NgramTrie } from './trie.js';
import { MAX_ORDER, TrieBuilder } from './trie-builder.js';

/** Streams an ARPA back-off model of any order. */
export async function readArpa(file: InputFile): Promise<NgramTrie> {
  const parser = new ArpaParser(file);
  const numLines = await forEachLine(file, (line) => parser.parse(line));
  return parser.finish(numLines);
}

/** No real file spends less on an n-gram even when gzipped, so its size bounds what its header can claim. */
const MIN_BYTES_PER_NGRAM = 3;
const MAX_RESERVED_NGRAMS = 2 ** 30;
/** A back-off weight above this would overflow a 32-bit cost. */
const MAX_LOG_BACKOFF = 1e30;

class ArpaParser {
  private part: 'preamble' | 'header' | 'ngrams' | 'end' = 'preamble';
  private readonly declared = new Map<number, { count: number; line: number }>();
  private readonly found = new Int32Array(MAX_ORDER + 1);
  private readonly vocabulary = new Vocabulary();
  private readonly diagnostics: Diagnostics;
  private builder!: TrieBuilder;

  constructor(private readonly file: InputFile) {
    this.diagnostics = file.diagnostics;
  }

  parse(line: Line): void {
    if (this.part === 'end') this.parseAfterEnd(line);
    else if (line.startsWith('\\')) this.parseHeading(line);
    else if (this.part === 'ngrams') this.parseNgram(line);
    else if (this.part === 'header' && !line.looksLikeComment()) this.parseCount(line);
  }

  finish(numLines: number): NgramTrie {
    const { diagnostics, declared, found } = this;
    if (this.part === 'preamble') {
      const cause =
        numLines === 0 ? 'the file is empty' : 'there is no \\data\\ line, so this is not an ARPA file';
      diagnostics.fatal(undefined, cause, 'Check that the path names a language model');
    }
    if (this.part !== 'end') {
      const order = this.builder?.order;
      const place = order ? `after ${grouped(found[order])} of its ${order}-grams` : 'in its header';
      diagnostics.fatal(
        numLines,
        `the file is truncated: it stops ${place}, with no \\end\\`,
        'Copy or write it again',
      );
    }
    const trie = this.builder.finish(Math.max(1, this.builder.order, ...declared.keys()));
    for (let order = 1; order <= MAX_ORDER; order++) {
      const { count = 0, line } = declared.get(order) ?? {};
      if (count === found[order]) continue;
      const example = `it declares ${plural(count, `${order}-gram`)} and has ${grouped(found[order])}`;
      diagnostics.warn('ignored wrong counts in the header', line, () => example);
    }
    return trie;
  }

  private parseHeading(line: Line): void {
    const heading = line.toString().toLowerCase();
    if (this.part === 'preamble') {
      if (heading === '\\data\\') this.part = 'header';
      return;
    }
    this.builder ??= new TrieBuilder(this.file, this.vocabulary.words, this.plausibleSize());
    const order = Number(/^\\(\d+)-grams ?:$/.exec(heading)?.[1]);
    if (heading === '\\end\\') {
      this.part = 'end';
    } else if (order > this.builder.order) {
      this.builder.beginOrder(order, line.number);
      this.part = 'ngrams';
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
      this.diagnostics.error(
        line.number,
        `expected a count such as "ngram 1=100", not ${quote(line.toString())}`,
      );
      return;
    }
    const order = Number(match[1]);
    TrieBuilder.checkOrder(this.file, order, line.number);
    this.declared.set(order, { count: Number(match[2]), line: line.number });
  }

  private parseNgram(line: Line): void {
    const { builder, vocabulary } = this;
    const { order, ngram } = builder;
    const logProb = line.value(0);
    const logBackoff = line.numFields === order + 2 ? line.value(order + 1) : 0;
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

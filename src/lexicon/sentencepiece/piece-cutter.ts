import { WORD_MARK } from '../../acoustic/index.js';
import { PIECE_TYPE, type Piece, type PieceModel } from './piece-model.js';

/** SentencePiece scores an unknown character this far below its worst piece, and a user-defined symbol at this. */
const UNKNOWN_PENALTY = 10;
const USER_DEFINED_SCORE = -0.1;
/** The types that text can match. Control symbols, bytes and `<unk>` have no spelling. */
const SPELLED_TYPES = [PIECE_TYPE.normal, PIECE_TYPE.userDefined, PIECE_TYPE.unused];

/** Cuts text into the pieces that `spm_encode` gives (Kudo and Richardson, "SentencePiece", 2018). */
export class PieceCutter {
  private readonly normalizer: Normalizer;
  private readonly pieces = new Map<string, Piece>();
  private readonly maxLength: number = 2;
  private readonly unknownScore: number;

  constructor(private readonly model: PieceModel) {
    this.normalizer = new Normalizer(model);
    let worst = Infinity;
    for (const entry of model.pieces) {
      if (SPELLED_TYPES.includes(entry.type)) this.pieces.set(entry.piece, entry);
      if (entry.type === PIECE_TYPE.normal) worst = Math.min(worst, entry.score);
      this.maxLength = Math.max(this.maxLength, entry.piece.length);
    }
    this.unknownScore = Math.fround(worst - UNKNOWN_PENALTY);
  }

  /**
   * The pieces of `text`. A run of unknown characters stays as it is written, and an acoustic model may have a token for
   * it, as WeNet's do. `edit` may change the text once it is normalized.
   */
  cut(text: string, edit = (normal: string) => normal): string[] {
    const pieces: string[] = [];
    let followsUnknown = false;
    for (const span of this.split(edit(this.normalizer.normalize(text)))) {
      const isKnown = this.pieces.has(span);
      if (!isKnown && this.model.byteFallback) pieces.push(...Array.from(Buffer.from(span), bytePiece));
      else if (!isKnown && followsUnknown) pieces[pieces.length - 1] += span;
      else pieces.push(span);
      followsUnknown = !isKnown;
    }
    return pieces;
  }

  private split(text: string): string[] {
    switch (this.model.algorithm) {
      case 'unigram':
        return this.likeliestSplit(text);
      case 'bpe':
        return this.merged(this.symbolsOf(text));
      case 'char':
        return this.symbolsOf(text);
      case 'word':
        return text.match(/▁[^▁]*|[^▁]+/g) ?? [];
    }
  }

  private symbolsOf(text: string): string[] {
    const symbols: string[] = [];
    for (let at = 0; at < text.length; at += symbols[symbols.length - 1].length)
      symbols.push(this.normalizer.firstSymbol(text.slice(at)));
    return symbols;
  }

  /**
   * The split with the best sum of scores, by Viterbi's algorithm (Kudo, "Subword regularization", 2018). Cost: the
   * text's length times the longest piece's. Sums are kept in single precision and the earliest start wins a tie,
   * since that decides between such splits as `l ll` and `ll l`.
   */
  private likeliestSplit(text: string): string[] {
    const best = new Float32Array(text.length + 1);
    const startOf = new Int32Array(text.length + 1).fill(-1);
    const offer = (start: number, end: number, score: number): void => {
      if (startOf[end] >= 0 && score <= best[end]) return;
      best[end] = score;
      startOf[end] = start;
    };
    let start = 0;
    for (const character of text) {
      const next = start + character.length;
      for (let end = next; end <= Math.min(text.length, start + this.maxLength); end++) {
        const piece = this.pieces.get(text.slice(start, end));
        if (piece?.type === PIECE_TYPE.normal) offer(start, end, best[start] + piece.score);
        else if (piece?.type === PIECE_TYPE.userDefined) offer(start, end, best[start] + USER_DEFINED_SCORE);
        else if (end === next) offer(start, end, Math.fround(best[start] + this.unknownScore));
      }
      start = next;
    }
    const spans: string[] = [];
    for (let end = text.length; end > 0; end = startOf[end]) spans.push(text.slice(startOf[end], end));
    return spans.reverse();
  }

  /**
   * Joins the neighbours that make the best piece, the leftmost of equals, until none make one (Sennrich, Haddow and
   * Birch, 2016). Cost: the square of the length, which for a word is less than a heap's upkeep.
   */
  private merged(symbols: string[]): string[] {
    // An unused piece can be merged further, but if it remains it is written as the pieces that it was made of.
    const spans = symbols.map((text) => ({
      text,
      written: [text],
      isFixed: this.normalizer.isUserDefined(text),
    }));
    for (;;) {
      let best: Piece | undefined;
      let place = 0;
      for (let i = 0; i + 1 < spans.length; i++) {
        const piece = this.pieces.get(spans[i].text + spans[i + 1].text);
        if (!piece || spans[i].isFixed || spans[i + 1].isFixed) continue;
        if (!best || piece.score > best.score) [best, place] = [piece, i];
      }
      if (!best) return spans.flatMap(({ written }) => written);
      const halves = [...spans[place].written, ...spans[place + 1].written];
      const written = best.type === PIECE_TYPE.unused ? halves : [best.piece];
      spans.splice(place, 2, { text: best.piece, written, isFixed: false });
    }
  }
}

function bytePiece(byte: number): string {
  return `<0x${byte.toString(16).toUpperCase().padStart(2, '0')}>`;
}

/** Rewrites text as a SentencePiece model does before it cuts: by its rules, and with a mark for each space. */
class Normalizer {
  /** The user-defined symbols, longest first. No rule changes them, and no merge crosses their edges. */
  private readonly userDefined: string[];
  private readonly rules: Charsmap | undefined;

  constructor(private readonly model: PieceModel) {
    this.userDefined = model.pieces
      .flatMap(({ piece, type }) => (type === PIECE_TYPE.userDefined ? [piece] : []))
      .sort((a, b) => b.length - a.length);
    this.rules = model.precompiledCharsmap.length > 0 ? new Charsmap(model.precompiledCharsmap) : undefined;
  }

  /** With the default settings, `ﬁne  day` becomes `▁fine▁day`. */
  normalize(text: string): string {
    const { addDummyPrefix, escapeWhitespaces, removeExtraWhitespaces, treatWhitespaceAsSuffix } = this.model;
    let normal = '';
    for (let rest = text; rest !== ''; ) {
      const symbol = this.firstSymbol(rest);
      const [from, to] = (!this.isUserDefined(symbol) && this.rules?.longestMatch(rest)) || [symbol, symbol];
      const dropsSpaces = removeExtraWhitespaces && (normal === '' || normal.endsWith(' '));
      normal += dropsSpaces ? to.replace(/^ +/, '') : to;
      rest = rest.slice(from.length);
    }
    if (removeExtraWhitespaces) normal = normal.replace(escapeWhitespaces ? /[ ▁]+$/ : / +$/, '');
    if (addDummyPrefix && normal !== '') normal = treatWhitespaceAsSuffix ? `${normal} ` : ` ${normal}`;
    return escapeWhitespaces ? normal.replaceAll(' ', WORD_MARK) : normal;
  }

  /** The user-defined symbol that `text` begins with, or else its first character. */
  firstSymbol(text: string): string {
    return (
      this.userDefined.find((symbol) => text.startsWith(symbol)) ??
      String.fromCodePoint(text.codePointAt(0) as number)
    );
  }

  isUserDefined(symbol: string): boolean {
    return this.userDefined.includes(symbol);
  }
}

/**
 * Compiled rules: the size of a trie over UTF-8 bytes, that trie, and the replacements, each ended by a zero. The trie
 * is a double array in the layout of darts-clone, with 32 bits to a node.
 */
class Charsmap {
  private readonly trie: Buffer;
  private readonly replacements: Buffer;

  constructor(compiled: Buffer) {
    const end = 4 + compiled.readUInt32LE(0);
    this.trie = compiled.subarray(4, end);
    this.replacements = compiled.subarray(end);
  }

  /** The longest beginning of `text` that has a rule, and what it becomes. */
  longestMatch(text: string): [from: string, to: string] | undefined {
    const bytes = Buffer.from(text);
    let match: [string, string] | undefined;
    let children = this.childrenOf(0);
    for (const [at, byte] of bytes.entries()) {
      const node = children ^ byte;
      // The low byte is the label of the arc into a node. The top bit marks a value, which no arc leads to.
      if ((this.unit(node) & 0x800000ff) !== byte) break;
      children = this.childrenOf(node);
      const endsRule = (this.unit(node) & 0x100) !== 0;
      if (endsRule)
        match = [bytes.toString('utf8', 0, at + 1), this.replacementAt(this.unit(children) & 0x7fffffff)];
    }
    return match;
  }

  /**
   * The base of a node's children: a child's index is the base XOR its label. Bit 9 says that the offset counts in 256s.
   */
  private childrenOf(node: number): number {
    const unit = this.unit(node);
    return node ^ ((unit >>> 10) << (unit & 0x200 ? 8 : 0));
  }

  private unit(node: number): number {
    return 4 * node + 4 <= this.trie.length ? this.trie.readInt32LE(4 * node) : -1;
  }

  private replacementAt(offset: number): string {
    return this.replacements.toString('utf8', offset, this.replacements.indexOf(0, offset));
  }
}

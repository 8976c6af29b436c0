import { WORD_MARK } from '../../acoustic/ctc/conventions.js';
import { PIECE_TYPE, type PieceModel } from './piece-model.js';

/** Rewrites text as a SentencePiece model does before it cuts: by its rules, and with a mark for each space. */
export class Normalizer {
  /** The longest first. No rule changes them, and no merge crosses their edges. */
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

  /** A child's place is this, exclusive-or its label. Bit 9 says that the offset counts in 256s. */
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

import type { Diagnostics } from '../../io/diagnostics.js';
import { isReserved } from '../../io/reserved-words.js';
import { MAX_PHONE_LABEL } from '../../io/symbols.js';
import { quote } from '../../support/text.js';

/** sherpa-onnx writes the space token as a line with only its id. A dictionary can name it so. */
export const SPACE_TOKEN = '<space>';
/** What SentencePiece writes for a space. */
export const WORD_MARK = '▁';
const USUAL_SEPARATORS = ['|', SPACE_TOKEN, '<SPACE>', '<sep>', WORD_MARK];
/** What toolkits call the blank, the least ambiguous name first. */
export const USUAL_BLANKS = [
  '<blk>',
  '<blank>',
  '<eps>',
  '<pad>',
  '[PAD]',
  '<ctc_blank>',
  '<BLANK>',
  '[blank]',
  '<PAD>',
];
/** The first four tokens of every fairseq model. */
export const FAIRSEQ_SPECIALS = ['<s>', '<pad>', '</s>', '<unk>'];
/** NeMo trains an n-gram model on word pieces by writing each as the character of its id plus this. */
export const NEMO_OFFSET = 100;
/** A grammar is over tokens if this share of its words are tokens. It is below 1 since the model may lack a few. */
const TOKEN_SHARE = 0.9;

/** A CTC model's tokens, and what its files say of them. */
export class TokenTable {
  /** Each token by its id, which is its column in the model's output. Ids may have gaps. */
  readonly tokens = new Map<number, string>();
  readonly idOf = new Map<string, number>();
  /** The blank and the word separator, where the model's files declare them. */
  blank?: string;
  separator?: string;
  /** The language that was chosen from a multilingual vocabulary. */
  language?: string;

  constructor(
    readonly form: 'ids' | 'list' | 'sentencepiece' | 'fairseq' | 'json',
    private readonly diagnostics: Diagnostics,
  ) {}

  get nextId(): number {
    let next = 0;
    for (const id of this.tokens.keys()) next = Math.max(next, id + 1);
    return next;
  }

  add(name: string, id: number, line?: number): void {
    const other = this.tokens.get(id);
    if (id >= MAX_PHONE_LABEL) {
      this.diagnostics.error(line, `the id of ${quote(name)} is not below ${MAX_PHONE_LABEL}`);
    } else if (other !== undefined) {
      this.diagnostics.error(line, `${quote(name)} has the same id as ${quote(other)}`);
    } else if (this.idOf.has(name)) {
      this.diagnostics.error(line, `${quote(name)} is listed with two ids`);
    } else if (name === '<eps>' || !isReserved(name)) {
      // icefall lists its disambiguation symbols too, which the model does not score.
      this.tokens.set(id, name);
      this.idOf.set(name, id);
    }
  }
}

/** The blank, if the table shows it, and its `rival` if another token could be it too. */
export function findBlank({ blank, form, idOf, tokens }: TokenTable): { blank?: string; rival?: string } {
  if (blank !== undefined) return { blank };
  const usual = USUAL_BLANKS.find((name) => idOf.has(name));
  if (usual !== '<pad>' || tokens.get(0) !== '<s>') return { blank: usual };
  // fairseq's blank is its token 0. Hugging Face's is <pad>, which it trades with <s> when it converts such a model.
  const isFairseq = form !== 'json' && FAIRSEQ_SPECIALS.every((name, id) => tokens.get(id) === name);
  return isFairseq ? { blank: '<s>', rival: usual } : { blank: usual, rival: '<s>' };
}

/** Whether it is a token such as `<unk>` or `[PAD]`, which spells nothing. */
export function isSpecial(token: string): boolean {
  return /^(<.+>|\[.+\])$/.test(token);
}

/** Whether it is a piece that shows where it stands in a word: `▁the` or `the▁`, WordPiece's `##ing`, or `walk@@`. */
export function isWordPiece(token: string): boolean {
  return /^(▁|##)\p{L}|\p{L}\p{M}*(▁|@@)$/u.test(token);
}

/** The token that the model writes between words. Word pieces need none. */
export function findSeparator(tokens: string[]): string | undefined {
  return tokens.some(isWordPiece) ? undefined : USUAL_SEPARATORS.find((name) => tokens.includes(name));
}

/** The case of the tokens' letters, if they have only one. */
export function findLetterCase(tokens: string[]): 'upper' | 'lower' | undefined {
  const letters = tokens.filter((token) => !isSpecial(token)).join('');
  // An upper-case German model keeps ß.
  const [hasUpper, hasLower] = [/\p{Lu}/u.test(letters), /(?!ß)\p{Ll}/u.test(letters)];
  if (hasUpper === hasLower) return undefined;
  return hasUpper ? 'upper' : 'lower';
}

/** What the `words` of a grammar are: words, the model's tokens, or NeMo's characters for them. `idOf` has the tokens. */
export function findUnits(words: string[], idOf: Map<string, number>): 'words' | 'tokens' | 'nemo' {
  const plain = words.filter((word) => !isSpecial(word) || word === SPACE_TOKEN);
  const tokens = [...idOf.keys()];
  const hasPieces = tokens.some(isWordPiece);
  if (plain.filter((word) => idOf.has(word)).length >= TOKEN_SHARE * plain.length) {
    // "A" and "I" are words as well as tokens. Only a separator, a word piece or a longer token proves that tokens are
    // meant.
    const separator = findSeparator(tokens);
    const isTelling = (word: string): boolean =>
      hasPieces ? isWordPiece(word) : word === separator || [...word].length > 1;
    return plain.some((word) => idOf.has(word) && isTelling(word)) ? 'tokens' : 'words';
  }
  const ids = new Set(idOf.values());
  const isOffset = (word: string): boolean =>
    [...word].length === 1 && ids.has((word.codePointAt(0) as number) - NEMO_OFFSET);
  return hasPieces && words.includes('</s>') && plain.every(isOffset) ? 'nemo' : 'words';
}

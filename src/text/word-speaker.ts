import { type Abbreviation, abbreviationsOf, isDotted } from './language.js';
import { isName, type Marked, splitMarks } from './marks.js';
import type { NumberSpeaker } from './number-speaker.js';
import { type Piece, STOP, said, unspoken } from './pieces.js';
import type { Spellings } from './spellings.js';

const WORD = /^\p{L}[\p{L}\p{M}\p{Cf}]*(?:['’ʼ´`·:_‐‑-][\p{L}\p{M}\p{Cf}]+)*$/u;
/** Web and mail addresses, for which there is no telling how they are spoken. */
const ADDRESS = /:\/\/|^www\.|\w@\w/;
/** Marks that separate two words with no space, unless both are numbers. The group keeps them in a split. */
const JOINT =
  /((?:[\p{Ps}\p{Pe}"“”„«»;…、，：！？。!?—―*|]|-{2,}|\.{2,}|(?<!\d)[,–\s]|[,–\s](?![\d%\p{Sc}])|(?<=\p{L}{2})[:/](?=\p{L}{2})|(?<=\p{Ll}{2})\.(?=\p{Lu}\p{Ll}))+)/u;
/** Lines that are drawn with symbols, and the marks of a quoted mail. */
const RULER = /^(?:[-=~^<>+#]{3,}|==|>>)$/;
const HYPHEN = /(?<!\d)[-‐‑_]|[-‐‑_](?!\d)/;
/** A longer run of letters is not a word, unless its script has no spaces. */
const MAX_LENGTH = 100;
/** Scripts that put no space between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
/** Node 20's segmenter copies the whole string for each segment, so it gets this many characters at a time. */
const WINDOW = 256;

/** Works out what is said for a word as it was typed, whatever stands around it. */
export class WordSpeaker {
  readonly abbreviationOf: (word: string) => Abbreviation | undefined;
  private segmenter?: Intl.Segmenter;

  constructor(
    private readonly spellings: Spellings,
    private readonly numbers: NumberSpeaker | undefined,
    private readonly code: string | undefined,
  ) {
    this.abbreviationOf = abbreviationsOf(code);
  }

  /** The pieces that are said for a typed word. Punctuation alone gives none. */
  speak(typed: string): Piece[] {
    const marked = splitMarks(typed);
    const { bare } = marked;
    if (bare === '' || bare === '<eps>') return [];
    if (isName(bare)) return [said(bare)];
    const marker = this.findMarker(marked);
    if (marker !== undefined) return [said(marker)];
    const number = this.numbers?.speak(bare);
    if (number?.isKnown) return [number];
    const isLong = bare.length > MAX_LENGTH;
    const known = isLong ? undefined : this.find(marked);
    if (known !== undefined) return [said(known)];
    if (number) return [number];
    if (RULER.test(bare)) return [];
    if (ADDRESS.test(bare)) return [unspoken(bare)];

    // Before a letter and after one, these are brackets and not "less than" and "greater than".
    const inner = bare.replace(/^<(?=\p{L})|(?<=\p{L}\.?)>$/gu, '');
    if (inner !== bare && !isLong) return this.speak(inner);

    const chunks = bare.split(JOINT);
    if (chunks.length > 1) return this.speakJoined(chunks, marked.after);
    if (UNSPACED.test(bare)) return this.speakUnspaced(bare);
    if (isLong) return [unspoken(bare)];
    if (isDotted(bare)) return this.speakLetters(bare);
    return this.speakCompound(bare);
  }

  /** A word keeps a full stop only if it is an abbreviation: the CMU dictionary has "in." for "inch". */
  private find({ before, bare, after }: Marked): string | undefined {
    const { spellings } = this;
    const kind = after[0] === '.' ? this.abbreviationOf(bare) : undefined;
    const isAbbreviation = kind !== undefined && kind !== 'beforeNumber' && bare !== 'I';
    const [opens, closes] = [/['’‘]$/.test(before), /^['’]/.test(after)];
    // An apostrophe at one end may as well be half of a quotation, so the word without it comes first.
    return (
      (isAbbreviation ? spellings.find(`${bare}.`) : undefined) ??
      spellings.find(bare) ??
      (opens ? spellings.find(`'${bare}`) : undefined) ??
      (closes ? spellings.find(`${bare}'`) : undefined) ??
      (after[0] === '.' || isDotted(bare) ? spellings.find(`${bare}.`) : undefined) ??
      (before || after ? spellings.spellingOf?.(before + bare + after) : undefined)
    );
  }

  /** A slot or a marker may have any name, such as "{city}", "_NAME_" or "!SIL". Only the marks of prose go. */
  private findMarker({ before, bare, after }: Marked): string | undefined {
    const opening = /[!{[_*]{1,2}$/.exec(before.slice(-2))?.[0];
    const closing = /^[}\]_*]{0,2}/.exec(after)?.[0];
    return opening && this.spellings.spellingOf?.(opening + bare + closing);
  }

  private speakJoined(chunks: string[], after: string): Piece[] {
    return chunks.flatMap((chunk, index) => {
      if (index % 2 === 1) return /[！？。!?]|^\.$/.test(chunk) ? [STOP] : [];
      const isMarker = chunks[index - 1]?.endsWith('[') && (chunks[index + 1] ?? after).startsWith(']');
      return isMarker && isName(`[${chunk}]`) ? [said(`[${chunk}]`)] : this.speak(chunk);
    });
  }

  /** Segments text that has no spaces. A word that the vocabulary lacks is said character by character, if possible. */
  private speakUnspaced(text: string): Piece[] {
    this.segmenter ??= new Intl.Segmenter(this.code ?? 'en', { granularity: 'word' });
    return segmentWords(text, this.segmenter).flatMap((word) => {
      if (!UNSPACED.test(word)) return this.speak(word);
      const known = this.spellings.accept(word);
      if (known !== undefined) return [said(known)];
      const characters = [...word].map((character) => this.spellings.find(character));
      return [characters.includes(undefined) ? said(word) : said(...(characters as string[]))];
    });
  }

  /** "U.S" as "u." and "s.", or "u" and "s", but never as "us". */
  private speakLetters(bare: string): Piece[] {
    const { spellings } = this;
    const letters = bare.split('.').map((letter) => spellings.find(`${letter}.`) ?? spellings.find(letter));
    if (letters.includes(undefined)) return [said(spellings.invent(`${bare}.`))];
    return [said(...(letters as string[]))];
  }

  /** Splits a word at hyphens, elisions or digits: "call-forward", "25-year-old", "l'eau", "B12", "5km". */
  private speakCompound(bare: string): Piece[] {
    const { spellings } = this;
    const chunks = bare.split(HYPHEN).filter(Boolean);
    if (chunks.length > 1) {
      const isKnown = chunks.every((chunk) => spellings.accept(chunk) !== undefined);
      const closed = isKnown || !WORD.test(bare) ? undefined : spellings.find(chunks.join(''));
      if (closed !== undefined) return [said(closed)];
      const pieces = chunks.flatMap((chunk) => this.speak(chunk));
      return pieces.some(({ kind }) => kind === 'unspoken') ? [unspoken(bare)] : pieces;
    }
    if (WORD.test(bare)) {
      const elided = /^(\p{L}+['’])(\p{L}{2,}|[aàyeè])$/u
        .exec(bare)
        ?.slice(1)
        .map((word) => spellings.find(word));
      const isElided = elided && !elided.includes(undefined) && this.code !== 'en';
      return [isElided ? said(...(elided as string[])) : said(spellings.invent(bare))];
    }
    // One letter after a number is an ending, as in "1990s", and so are the letters of a wrong ordinal.
    const runs = /^(\p{L}+)(\d+)$|^([\d.,:]+)(?!(?:st|nd|rd|th)$)(\p{L}{2,})$/iu
      .exec(bare)
      ?.slice(1)
      .filter(Boolean);
    const pieces = runs?.map((run) => {
      const word = /\d/.test(run) ? undefined : spellings.accept(run);
      return word === undefined ? this.numbers?.speak(run) : said(word);
    });
    return pieces && !pieces.includes(undefined) ? (pieces as Piece[]) : [unspoken(bare)];
  }
}

/**
 * Cuts text at the boundaries of words, in linear time. What is in other scripts stays together, as "3.5%" or "$NAME"
 * must.
 */
export function segmentWords(text: string, segmenter: Intl.Segmenter): string[] {
  const words: string[] = [];
  let wasOther = false;
  for (let at = 0; at < text.length; ) {
    const segments = [...segmenter.segment(text.slice(at, at + WINDOW))];
    // The window may end inside a word, so its last few are cut again with what follows.
    if (at + WINDOW < text.length) segments.length = Math.max(segments.length - 4, 1);
    for (const { segment } of segments) {
      const isOther = !UNSPACED.test(segment);
      if (isOther && wasOther) words[words.length - 1] += segment;
      else words.push(segment);
      wasOther = isOther;
      at += segment.length;
    }
  }
  return words;
}

import type { Abbreviation, SpokenLanguage } from './language.js';
import { type Marked, splitMarks } from './marks.js';
import { NumberSpeaker } from './number-speaker.js';
import { type Piece, unspoken } from './pieces.js';
import { type SpellingOf, Spellings } from './spellings.js';
import { WordSpeaker } from './word-speaker.js';

/** All that is worked out about a word as it was typed, once however often it stands in the text. */
export interface TypedWord extends Marked {
  text: string;
  pieces: Piece[];
  /** Whether one of its pieces is to be named in a warning. */
  isReported: boolean;
  /** Whether the marks after it could end a sentence. */
  hasStop: boolean;
  abbreviation?: Abbreviation;
  /** What it begins with, marks aside. */
  first: 'upper' | 'lower' | 'digit' | 'other';
  endsInDigit: boolean;
  /** The words are numbered from 0, as they are first met. */
  id: number;
}

/** The distinct words of a text. */
export class TypedWords {
  readonly spellings: Spellings;
  readonly numbers?: NumberSpeaker;
  private readonly speaker: WordSpeaker;
  private readonly byKey = new Map<string, TypedWord>();

  /** `sample` has some of the words, from which the vocabulary's letter case is found. */
  constructor(
    readonly language: SpokenLanguage | undefined,
    spellingOf: SpellingOf | undefined,
    sample: readonly string[],
  ) {
    this.spellings = new Spellings(spellingOf, language?.code, sample);
    this.numbers = language?.numbers && new NumberSpeaker(language.numbers, language, this.spellings);
    this.speaker = new WordSpeaker(this.spellings, this.numbers, language?.code);
  }

  of(text: string): TypedWord {
    return this.byKey.get(text) ?? this.add(text, text, this.speaker.speak(text));
  }

  /** "3." as an ordinal, whose full stop ends no sentence. */
  asOrdinal({ text, bare }: TypedWord, form: string): TypedWord {
    const key = `${text} ${form}`;
    const known = this.byKey.get(key);
    if (known) return known;
    const piece = this.numbers?.speakOrdinal(bare, form) ?? unspoken(text);
    return Object.assign(this.add(key, text, [piece]), { hasStop: false });
  }

  private add(key: string, text: string, pieces: Piece[]): TypedWord {
    const { before, bare, after } = splitMarks(text);
    const [, upper, lower, digit] = /^(?:(\p{Lu})|(\p{Ll})|(\p{Nd}))?/u.exec(bare) as string[];
    const word: TypedWord = {
      text,
      before,
      bare,
      after,
      pieces,
      isReported: pieces.some(({ kind }) => kind === 'unspoken' || kind === 'year'),
      hasStop: /[\p{Sentence_Terminal}…]/u.test(after),
      abbreviation: /^\.(?![.!?])/.test(after) ? this.speaker.abbreviationOf(bare) : undefined,
      first: upper ? 'upper' : lower ? 'lower' : digit ? 'digit' : 'other',
      endsInDigit: /\d/.test(bare.slice(-1)),
      id: this.byKey.size,
    };
    this.byKey.set(key, word);
    return word;
  }
}

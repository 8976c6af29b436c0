import { InputError, type Problem } from '../support/errors.js';
import { plural } from '../support/text.js';
import { CorpusBuilder, END, START, type Text } from './corpus.js';
import { languageOf } from './language.js';
import { Neighbours } from './neighbours.js';
import { Tally, Unspoken } from './report.js';
import { type TypedWord, TypedWords } from './typed-words.js';

/** The language and the vocabulary in which a text is to be spoken. */
export interface Speech {
  /** Such as "en" or "pt-BR". Without it, numbers are reported and not spoken. */
  language?: string;
  /** The vocabulary's spelling of exactly this word, if it has it. Without it, words come out in lower case. */
  spellingOf?: (word: string) => string | undefined;
}

/** What a text shows of its writer's use of capitals. */
interface Capitals {
  /** Whether the text's sentences begin with a capital. */
  areUsed: boolean;
  /** The word that is meant where `word` begins a sentence. */
  atStart(word: TypedWord): TypedWord;
}

/** Lines are split only at ASCII spaces, but what a full stop means depends on the word after any kind of space. */
const SPACE_AFTER_STOP = /(?<=[\p{Sentence_Terminal}…]["”’»)]{0,2})\s+(?=\S)/u;
/** The range of columns at which prose is wrapped, and the share of lines that may overrun, as with a long URL. */
const [MIN_COLUMN, MAX_COLUMN] = [40, 140];
const OVERLONG_SHARE = 0.05;
/** A line is full if the next word would take it past this share of the column, which allows for unknown indents. */
const FULL_SHARE = 0.85;
/** A letter of each kind, to stand for the word after the marks. */
const STAND_INS = { upper: 'A', lower: 'a', digit: '1', other: '中' };
/** More marks in a row than this tell nothing new. */
const MAX_MARKS = 8;

/**
 * The text as it would be said: a sentence at a time, in the vocabulary's words. A sentence is cut where something
 * cannot be spoken, so that the words around it form no n-gram, and that is added to `warnings`. Each distinct word is
 * worked out once, and the rest takes linear time.
 */
export async function speakText(typed: Text, speech: Speech, warnings: Problem[]): Promise<Text> {
  const { path: file, tokens, lines } = typed;
  const language = speech.language === undefined ? undefined : languageOf(speech.language, warnings);
  const words = new TypedWords(language, speech.spellingOf, typed.words);
  const byId = typed.words.map((word) => words.of(word));
  const apart = byId.map((word) =>
    speech.spellingOf?.(word.text) ? [word] : word.text.split(SPACE_AFTER_STOP).map((text) => words.of(text)),
  );
  const wrapping = findWrapping(typed, byId);
  const capitals = findCapitals(typed, byId, words);
  const endsSentence = sentenceEnds(language?.locale, capitals.areUsed);

  const writer = new SentenceWriter(tokens.length);
  let isAtStart = true;
  const neighbours = new Neighbours(words, (word, next, line) => {
    writer.write(isAtStart ? capitals.atStart(word) : word, line);
    if (word.pieces.length > 0) isAtStart = false;
    if (next && !endsSentence(word, next)) return;
    writer.builder.endSentence();
    isAtStart = true;
  });
  for (let at = 0, line = 0; at < tokens.length; at++) {
    if (tokens[at] === END) {
      if (!wrapping?.goesOn[line]) neighbours.endPassage();
      line++;
    } else if (tokens[at] !== START) {
      for (const word of apart[tokens[at]]) neighbours.add(word, lines[line]);
    }
  }

  if (wrapping) {
    const cause = `it is taken for prose that is wrapped at about ${wrapping.column} columns, so sentences run on over the ends of lines`;
    warnings.push({ file, cause, remedy: 'If each line stands alone, put blank lines between them' });
  }
  const { years, unspoken, builder } = writer;
  if (years.count > 0) {
    const cause = `${plural(years.count, 'number is read as a year', 'numbers are read as years')}: ${years}`;
    warnings.push({ file, line: years.line, cause, remedy: 'Give an amount its thousands separator' });
  }
  const problems = unspoken.problems(file, language !== undefined, ', and the sentence is cut there');
  const spoken = builder.finish();
  if (spoken.lines.length === 0)
    throw new InputError({ file, cause: 'the text has no words that can be spoken' }, ...problems);
  warnings.push(...problems);
  return { ...spoken, path: file };
}

/** Writes the likeliest reading of each word, and notes what is to be reported. */
class SentenceWriter {
  readonly builder: CorpusBuilder;
  readonly unspoken = new Unspoken();
  readonly years = new Tally();
  /** By a typed word's id, the ids of what is said for it. */
  private readonly spoken: (number[] | undefined)[] = [];

  constructor(numTyped: number) {
    // Numbers and sentence ends add tokens, and room that is not used costs nothing.
    this.builder = new CorpusBuilder(2 * numTyped);
  }

  write(word: TypedWord, line: number): void {
    while (this.spoken.length <= word.id) this.spoken.push(undefined);
    const ids = this.spoken[word.id] ?? this.idsOf(word);
    for (const id of ids) this.builder.add(id, line);
    if (!word.isReported) return;
    for (const { kind, readings, typed } of word.pieces) {
      if (kind === 'unspoken') this.unspoken.add(readings[0][0], line);
      if (kind === 'year') this.years.add(typed as string, line);
    }
  }

  private idsOf({ id, pieces }: TypedWord): number[] {
    const ids = pieces.flatMap(({ kind, readings }) =>
      kind === 'stop' || kind === 'unspoken'
        ? END
        : readings[0].map((word) => this.builder.vocabulary.add(word)),
    );
    this.spoken[id] = ids;
    return ids;
  }
}

/**
 * Finds out whether the text is prose that was wrapped at a column, in linear time. If so, `goesOn` says of each line
 * whether the next continues it. In such prose most lines are full, many of those break off before a small letter, and
 * sentences end inside lines. A list with a sentence to a line lacks at least one of these signs.
 */
function findWrapping(
  { tokens, lines }: Text,
  words: TypedWord[],
): { column: number; goesOn: Uint8Array } | undefined {
  const widths = new Int32Array(lines.length);
  const ends = new Int32Array(lines.length);
  let numInnerStops = 0;
  for (let line = 0, at = 1; line < lines.length; line++, at += 2) {
    let width = -1;
    for (; tokens[at] !== END; at++) {
      const word = words[tokens[at]];
      width += word.text.length + 1;
      if (word.hasStop && !word.abbreviation && tokens[at + 1] !== END) numInnerStops++;
    }
    [widths[line], ends[line]] = [width, at];
  }
  const column = widths.slice().sort()[Math.floor((1 - OVERLONG_SHARE) * lines.length)];
  if (!(column >= MIN_COLUMN && column <= MAX_COLUMN)) return undefined;

  const goesOn = new Uint8Array(lines.length);
  let [numFollowed, numFull, numBroken, numEnded] = [0, 0, 0, 0];
  for (let line = 0; line < lines.length; line++) {
    const last = words[tokens[ends[line] - 1]];
    if (last.hasStop) numEnded++;
    if (lines[line + 1] !== lines[line] + 1) continue;
    const next = words[tokens[ends[line] + 2]];
    const isFull = widths[line] + 1 + next.text.length > FULL_SHARE * column;
    const isBroken = !last.hasStop && next.first === 'lower';
    numFollowed++;
    if (isFull) numFull++;
    if (isFull && isBroken) numBroken++;
    goesOn[line] = Number(isFull || isBroken);
  }
  const isPunctuated = 10 * (numInnerStops + numEnded) >= lines.length;
  const isWrapped = isPunctuated && 2 * numFull > numFollowed && 3 * numBroken > numFull;
  return isWrapped ? { column, goesOn } : undefined;
}

/**
 * Gives the function that tells whether a sentence ends between two words. Unicode's rules (Standard Annex 29) look
 * only at the marks and at the kind of letter after them, so the segmenter is asked once for each such pair, and never
 * sees a long string. They know no abbreviations, and take a small letter to go on with the sentence, which is wrong in
 * a text that was typed without capitals.
 */
function sentenceEnds(
  locale: string | undefined,
  hasCapitals: boolean,
): (word: TypedWord, next: TypedWord) => boolean {
  const segmenter = new Intl.Segmenter(locale ?? 'en', { granularity: 'sentence' });
  const verdicts = new Map<string, boolean>();
  return ({ hasStop, abbreviation, after }, next) => {
    if (!hasStop || abbreviation === 'beforeName') return false;
    if (abbreviation === 'beforeNumber' && next.first === 'digit') return false;
    if (abbreviation === 'mayEnd') return next.first === 'upper';
    const first = next.first === 'lower' && !hasCapitals ? 'upper' : next.first;
    // "Why?" she asked.
    if (first === 'lower' && /["”’'»)]$/.test(after)) return false;
    const sample = `a${after.slice(-MAX_MARKS).replace('…', '.')} ${STAND_INS[first]}`;
    if (!verdicts.has(sample)) verdicts.set(sample, [...segmenter.segment(sample)].length > 1);
    return verdicts.get(sample) as boolean;
  };
}

/**
 * A vocabulary may have both "Will" and "will". At the start of a sentence the capital tells nothing, so the form is
 * taken that the text has more often elsewhere, and the small letter if it has neither. It takes linear time.
 */
function findCapitals({ tokens }: Text, typed: TypedWord[], words: TypedWords): Capitals {
  const counts = new Int32Array(typed.length);
  let balance = 0;
  for (let at = 1; at < tokens.length; at++) {
    const before = tokens[at - 1];
    if (before !== START && !typed[before].hasStop) counts[tokens[at]]++;
    else if (typed[tokens[at]].first === 'upper') balance++;
    else if (typed[tokens[at]].first === 'lower') balance--;
  }
  const inside = new Map<string, number>();
  for (const [id, { bare }] of typed.entries()) inside.set(bare, (inside.get(bare) ?? 0) + counts[id]);

  const { spellings } = words;
  const meant = (word: TypedWord): TypedWord => {
    const { before, bare, after } = word;
    const lower = spellings.lower(bare);
    const isCapitalised = /^\p{Lu}(?!.*\p{Lu})/u.test(bare) && bare !== 'I' && !word.abbreviation;
    if (!isCapitalised || (inside.get(bare) ?? 0) > (inside.get(lower) ?? 0)) return word;
    const isEvident = spellings.spellingOf?.(lower) !== undefined || inside.has(lower);
    return isEvident ? words.of(before + lower + after) : word;
  };
  const found = new Map<TypedWord, TypedWord>();
  const atStart = (word: TypedWord): TypedWord => {
    if (!found.has(word)) found.set(word, meant(word));
    return found.get(word) as TypedWord;
  };
  return { areUsed: balance >= 0, atStart };
}

import { InputError, type Problem } from '../support/errors.js';
import { plural } from '../support/text.js';
import { findCapitals } from './capitals.js';
import { CorpusBuilder, END, START, type Text } from './corpus.js';
import { languageOf } from './language.js';
import { Neighbours } from './neighbours.js';
import { Tally, Unspoken } from './report.js';
import { sentenceEnds } from './sentences.js';
import { type TypedWord, TypedWords } from './typed-words.js';
import { findWrapping } from './wrapping.js';

/** Whose speech a text is to become. */
export interface Speech {
  /** Such as "en" or "pt-BR". Without it, numbers are reported and not spoken. */
  language?: string;
  /** The vocabulary's spelling of exactly this word, if it has it. Without it, words come out in lower case. */
  spellingOf?: (word: string) => string | undefined;
}

/** Only ASCII spaces part a file's words, but what a full stop means depends on the word after any space. */
const SPACE_AFTER_STOP = /(?<=[\p{Sentence_Terminal}…]["”’»)]{0,2})\s+(?=\S)/u;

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
    if (word.parts.length > 0) isAtStart = false;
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
    for (const { kind, readings, typed } of word.parts) {
      if (kind === 'unspoken') this.unspoken.add(readings[0][0], line);
      if (kind === 'year') this.years.add(typed as string, line);
    }
  }

  private idsOf({ id, parts }: TypedWord): number[] {
    const ids = parts.flatMap(({ kind, readings }) =>
      kind === 'stop' || kind === 'unspoken'
        ? END
        : readings[0].map((word) => this.builder.vocabulary.add(word)),
    );
    this.spoken[id] = ids;
    return ids;
  }
}

import {
  findLetterCase,
  findSeparator,
  findUnits,
  isSpecial,
  isWordPiece,
  NEMO_OFFSET,
  WORD_MARK,
} from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { Inputs } from '../io/inputs.js';
import { REJECTED_WORD, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import { grouped, plural, quote, someOf } from '../support/text.js';
import { normalized } from '../text/index.js';
import { PhoneMatcher } from './phones.js';
import type { LexiconSource } from './read-lexicon.js';
import { PieceCutter } from './sentencepiece/piece-cutter.js';
import { PIECE_TYPE, readPieceModel } from './sentencepiece/piece-model.js';

/** Lists the ways to write a word in tokens, which the model may or may not have. */
type Speller = (word: string) => string[][];

/** Whether a word, as it is written, will have a pronunciation. */
export type IsSayable = (word: string) => boolean;

/** A token table may leave out rare pieces. One that lacks more than this share is refused as another model's. */
const MAX_LACKING_SHARE = 0.2;

/**
 * Gives the grammar's `words` that the dictionary lacks their tokens, if the recipe says how, and warns where the graph
 * would not be written as the model writes. NeMo's characters in `words` are replaced by the tokens that they stand for.
 */
export async function cutIntoTokensInPlace(
  words: string[],
  lexicon: LexiconSource,
  tokens: SymbolTable,
  recipe: Recipe,
  inputs: Inputs,
): Promise<void> {
  const section = recipe.lexicon;
  const isCtc = recipe.model.format === 'ctc';
  const isSpelled = section.spell ?? (isCtc && lexicon.path === undefined);
  const idOf = new Map(
    [...tokens].flatMap(([name, label]) => (label === 0 ? [] : [[name, label - 1] as const])),
  );
  const needsTokens = isSpelled || section.pieces !== undefined;
  const units = recipe.grammar.units ?? (isCtc && needsTokens ? findUnits(words, idOf) : 'words');
  const matcher = new PhoneMatcher(tokens, section);
  const add = (speller: Speller): string[] => addEntriesInPlace(words, speller, lexicon, tokens, matcher);
  const wordPieces = isCtc ? [...idOf.keys()].filter(isWordPiece) : [];

  if (units === 'nemo') nameNemoTokensInPlace(words, tokens, recipe, inputs);
  if (units !== 'words') add((word) => [[word]]);
  if (units !== 'words' && wordPieces.length > 0) return;
  if (section.pieces !== undefined) {
    const cut = await loadWordPieces(section.pieces, words, tokens, section, inputs);
    add((word) => (isTag(word, matcher) ? [[word]] : cut(word)));
  } else if (isSpelled) {
    const spelled = add(letterSpeller(section, matcher)).filter((word) => /\p{Alphabetic}{2}/u.test(word));
    if (wordPieces.length > 0 && spelled.length > 0) {
      const cause = `its tokens are word pieces, such as ${quote(wordPieces[wordPieces.length >> 1])}, but ${plural(spelled.length, 'word')} got one token for each letter, which the model will hardly recognize: ${someOf(spelled.map(quote))}`;
      const remedy = 'Name its SentencePiece model in "lexicon.pieces", or give a dictionary';
      inputs.warnings.push({ file: recipe.model.path, cause, remedy });
    }
  }
  if (isCtc) inputs.warnings.push(...unusedSeparator([...idOf.keys()], lexicon, tokens, recipe));
}

/** Adds each way to write a word in which the model has every token, and returns the words that got one. */
function addEntriesInPlace(
  words: string[],
  speller: Speller,
  { dictionary }: LexiconSource,
  tokens: SymbolTable,
  matcher: PhoneMatcher,
): string[] {
  const labelOf = (token: string): number =>
    tokens.label(token) ?? tokens.label(matcher.find(token) ?? token) ?? 0;
  const known = new Set([...dictionary.words.words, SENTENCE_START, SENTENCE_END]);
  const added: string[] = [];
  for (const word of words) {
    if (known.has(word)) continue;
    const spellings = speller(word)
      .map((spelling) => spelling.map(labelOf))
      .filter((labels) => labels.length > 0 && !labels.includes(0));
    if (spellings.length === 0) continue;
    const id = dictionary.words.words.push(word) - 1;
    for (const labels of spellings) dictionary.entries.add(id, labels, 1);
    added.push(word);
  }
  return added;
}

/** A token for each character, between the recipe's prefix and suffix. */
function letterSpeller(section: Recipe['lexicon'], matcher: PhoneMatcher): Speller {
  const affix = (token: string | undefined): string[] => {
    if (token === undefined) return [];
    if (matcher.find(token) !== undefined) return [token];
    const cause = `the model has no token ${quote(token)} for "lexicon.spell"`;
    throw new InputError({ cause, remedy: matcher.remedyFor([token]) });
  };
  const { prefix, suffix } = typeof section.spell === 'object' ? section.spell : {};
  const [before, after] = [affix(prefix), affix(suffix)];
  return (word) => {
    const letters = isTag(word, matcher) ? [word] : section.normalizeUnicode ? word.normalize() : word;
    return [[...before, ...letters, ...after]];
  };
}

/** Whether the word is one such as `<unk>`, for which the model has a token. */
function isTag(word: string, matcher: PhoneMatcher): boolean {
  return word[0] === '<' && /^<.+>$/.test(word) && matcher.find(word) !== undefined;
}

function nameNemoTokensInPlace(
  words: string[],
  tokens: SymbolTable,
  { grammar }: Recipe,
  inputs: Inputs,
): void {
  const cause = `its words are taken for NeMo's characters, each a token's id plus ${NEMO_OFFSET}`;
  const file = grammar.path;
  if (grammar.slots || grammar.add)
    throw new InputError({ file, cause, remedy: 'Such a model takes no "grammar.slots" or "grammar.add"' });
  if (grammar.units === undefined)
    inputs.warnings.push({ file, cause, remedy: 'Set "grammar.units" to "nemo", or else to "words"' });
  const tags = new Set(words.filter((word) => [...word].length > 1));
  for (const [index, word] of words.entries()) {
    if (tags.has(word)) continue;
    const id = (word.codePointAt(0) as number) - NEMO_OFFSET;
    const token = id < 0 ? undefined : tokens.symbol(id + 1);
    // The n-gram model has an <unk> of its own, and two words cannot share a name.
    words[index] = token === undefined || tags.has(token) ? `<token-${id}>` : token;
  }
}

/** A model that writes a token between words is badly served by a graph that has no place for it. */
function unusedSeparator(
  names: string[],
  { dictionary: { entries, words }, silence }: LexiconSource,
  tokens: SymbolTable,
  recipe: Recipe,
): Problem[] {
  const separator = findSeparator(names);
  if (separator === undefined || silence || recipe.lexicon.silence) return [];
  // The word for rejected speech has every token.
  const [label, rejected] = [tokens.label(separator) as number, words.words.indexOf(REJECTED_WORD)];
  for (let entry = 0; entry < entries.size; entry++)
    if (entries.word(entry) !== rejected && entries.phonesOf(entry).includes(label)) return [];
  const cause = `the model has the word separator ${quote(separator)}, and the recipe does not use it, which costs many errors`;
  const remedy = `Set "lexicon.silence": { "phone": ${quote(separator)} }, or { "probability": 0 } if the model never writes it`;
  return [{ file: recipe.model.path, cause, remedy }];
}

/** Reads the SentencePiece model at `path`, and checks it against the acoustic model's tokens. */
async function loadWordPieces(
  path: string,
  words: string[],
  tokens: SymbolTable,
  { ignoreCase, normalizeUnicode }: Recipe['lexicon'],
  inputs: Inputs,
): Promise<Speller> {
  const model = await inputs.read('lexicon/pieces', path, readPieceModel);
  const warn = (cause: string, remedy: string): unknown =>
    inputs.warnings.push({ file: path, cause, remedy });
  const pieces = model.pieces.flatMap(({ piece, type }) => (type === PIECE_TYPE.normal ? [piece] : []));
  const lacking = pieces.filter((piece) => tokens.label(piece) === undefined);
  if (lacking.length > 0) {
    const cause = `the model's tokens lack ${grouped(lacking.length)} of its ${grouped(pieces.length)} pieces: ${someOf(lacking.map(quote))}`;
    const remedy = 'Name the SentencePiece model that the acoustic model was trained with';
    if (lacking.length > MAX_LACKING_SHARE * pieces.length)
      throw new InputError({ file: path, cause, remedy });
    warn(cause, `${remedy}, if this is not it. Words that need them are left out`);
  }
  const spanning = pieces.filter((piece) => /[^▁]▁+[^▁]/.test(piece));
  if (spanning.length > 0) {
    const cause = `pieces that span words are never used, since words are cut one by one: ${someOf(spanning.map(quote))}`;
    warn(cause, 'Use an n-gram model over the tokens');
  }

  const cutter = new PieceCutter(model);
  const letterCase = findLetterCase(pieces);
  const inTheirCase = (word: string): string => {
    if (letterCase === 'upper') return word.replace(/[^ß]+/g, (run) => run.toUpperCase());
    return letterCase ? word.toLowerCase() : word;
  };
  if (model.byteFallback && !ignoreCase) {
    // Without the bytes to fall back on, such words would be missing, and reported as that.
    const hasBytes = (word: string): boolean => cutter.cut(word).some((piece) => piece.startsWith('<0x'));
    const miscased = words.filter(
      (word) =>
        !isSpecial(word) && word !== inTheirCase(word) && hasBytes(word) && !hasBytes(inTheirCase(word)),
    );
    if (miscased.length > 0) {
      const cause = `its pieces are in ${letterCase} case, so other words are written as bytes: ${someOf(miscased.map(quote))}`;
      warn(cause, 'Set "lexicon.ignoreCase"');
    }
  }

  // With no dummy prefix, a word has the mark of its space everywhere but at the edge of a sentence.
  const isMarkedInSentence = !model.addDummyPrefix && pieces.some(isWordPiece);
  const marked = (text: string): string =>
    model.treatWhitespaceAsSuffix ? text + WORD_MARK : WORD_MARK + text;
  return (word) => {
    const normal = normalizeUnicode ? word.normalize() : word;
    const text = ignoreCase ? inTheirCase(normal) : normal;
    return isMarkedInSentence ? [cutter.cut(text), cutter.cut(text, marked)] : [cutter.cut(text)];
  };
}

/**
 * A word is sayable if the dictionary has it or, where words are spelled or cut into pieces, if the tokens have its
 * characters. SentencePiece has a piece for each character that it knows, and one that it would write as bytes is not
 * worth keeping.
 */
export function sayableWith(
  lexicon: LexiconSource,
  tokens: SymbolTable,
  { lexicon: section, grammar }: Recipe,
): IsSayable {
  // Without a language, a list is fitted to the dictionary alone. Otherwise punctuation that is a token would be kept.
  const isCut = section.pieces !== undefined && grammar.language !== undefined;
  const matcher =
    isCut || (section.spell ?? lexicon.path === undefined) ? new PhoneMatcher(tokens, section) : undefined;
  const isToken = (text: string): boolean =>
    Boolean(tokens.label(text) ?? tokens.label(matcher?.find(text) ?? text));
  const { words } = lexicon.dictionary;
  // The set is built on first use, because only lists and texts need it and an n-gram model should not pay for it.
  let known: Pick<Set<string>, 'has'> | undefined =
    section.ignoreCase || section.normalizeUnicode ? undefined : words;
  return (word) => {
    known ??= new Set(words.words.map((entry) => normalized(entry, section)));
    if (known.has(normalized(word, section))) return true;
    if (lexicon.consulted.some((dictionary) => dictionary.has(word))) return true;
    return matcher !== undefined && [...(section.normalizeUnicode ? word.normalize() : word)].every(isToken);
  };
}

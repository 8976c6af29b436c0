import { findSeparator, findUnits, isWordPiece, NEMO_OFFSET } from '../acoustic/ctc/conventions.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { Inputs } from '../io/inputs.js';
import { REJECTED_WORD, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import { PhoneMatcher } from './phones.js';
import type { LexiconSource } from './read-lexicon.js';
import { loadWordPieces } from './word-pieces.js';

/** Lists the ways to write a word in tokens, which the model may or may not have. */
type Speller = (word: string) => string[][];

/**
 * Gives the grammar's `words` that the dictionary lacks their tokens, if the recipe says how, and warns where the graph
 * would not be written as the model writes. NeMo's characters in `words` are replaced by the tokens that they stand for.
 */
export async function cutIntoTokens(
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
  const add = (speller: Speller): string[] => addEntries(words, speller, lexicon, tokens, matcher);
  const wordPieces = isCtc ? [...idOf.keys()].filter(isWordPiece) : [];

  if (units === 'nemo') nameNemoTokens(words, tokens, recipe, inputs);
  if (units !== 'words') add((word) => [[word]]);
  if (units !== 'words' && wordPieces.length > 0) return;
  if (section.pieces !== undefined) {
    const cut = await loadWordPieces(section.pieces, words, tokens, section, inputs);
    add((word) => (isTag(word, matcher) ? [[word]] : cut(word)));
  } else if (isSpelled) {
    const spelled = add(letterSpeller(section, matcher)).filter((word) => /\p{Alphabetic}{2}/u.test(word));
    if (wordPieces.length > 0 && spelled.length > 0) {
      inputs.warnings.push({
        file: recipe.model.path,
        cause: `its tokens are word pieces, such as ${quote(wordPieces[wordPieces.length >> 1])}, but ${plural(spelled.length, 'word')} got one token for each letter, which the model will hardly recognize: ${someOf(spelled.map(quote))}`,
        remedy: 'Name its SentencePiece model in "lexicon.pieces", or give a dictionary',
      });
    }
  }
  if (isCtc) inputs.warnings.push(...unusedSeparator([...idOf.keys()], lexicon, tokens, recipe));
}

/** Adds each way to write a word in which the model has every token, and returns the words that got one. */
function addEntries(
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
    for (const labels of spellings) {
      for (const label of labels) dictionary.entries.addPhone(label);
      dictionary.entries.endEntry(id, 1);
    }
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

function nameNemoTokens(words: string[], tokens: SymbolTable, { grammar }: Recipe, inputs: Inputs): void {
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
  return [
    {
      file: recipe.model.path,
      cause: `the model has the word separator ${quote(separator)}, and the recipe does not use it, which costs many errors`,
      remedy: `Set "lexicon.silence": { "phone": ${quote(separator)} }, or { "probability": 0 } if the model never writes it`,
    },
  ];
}

import type { SymbolTable } from '../fst/symbol-table.js';
import type { Recipe } from '../recipe/schema.js';
import { normalized } from '../text/normalization.js';
import { PhoneMatcher } from './phones.js';
import type { LexiconSource } from './read-lexicon.js';

/** Whether a word, as it is written, will have a pronunciation. */
export type IsSayable = (word: string) => boolean;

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
  // With no language, a list beside a dictionary is fitted to that alone, or it would keep marks that are tokens.
  const isCut = section.pieces !== undefined && grammar.language !== undefined;
  const matcher =
    isCut || (section.spell ?? lexicon.path === undefined) ? new PhoneMatcher(tokens, section) : undefined;
  const isToken = (text: string): boolean =>
    Boolean(tokens.label(text) ?? tokens.label(matcher?.find(text) ?? text));
  const { words } = lexicon.dictionary;
  // Only a list or a text asks, so an n-gram model does not pay for the set.
  let known: Pick<Set<string>, 'has'> | undefined =
    section.ignoreCase || section.normalizeUnicode ? undefined : words;
  return (word) => {
    known ??= new Set(words.words.map((entry) => normalized(entry, section)));
    if (known.has(normalized(word, section))) return true;
    if (lexicon.consulted.some((dictionary) => dictionary.has(word))) return true;
    return matcher !== undefined && [...(section.normalizeUnicode ? word.normalize() : word)].every(isToken);
  };
}

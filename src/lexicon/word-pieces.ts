import { findLetterCase, isSpecial, isWordPiece, WORD_MARK } from '../acoustic/ctc/conventions.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { Inputs } from '../io/inputs.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import { grouped, quote, someOf } from '../support/text.js';
import { PieceCutter } from './sentencepiece/piece-cutter.js';
import { PIECE_TYPE, readPieceModel } from './sentencepiece/piece-model.js';

/** A judgement: a table may leave out rare pieces, but one that lacks this share was made with another model. */
const MAX_LACKING_SHARE = 0.2;

/** Reads the SentencePiece model at `path`, and gives the function that lists the ways to write a word in its pieces. */
export async function loadWordPieces(
  path: string,
  words: string[],
  tokens: SymbolTable,
  { ignoreCase, normalizeUnicode }: Recipe['lexicon'],
  inputs: Inputs,
): Promise<(word: string) => string[][]> {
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
  const inTheirCase = (word: string): string =>
    letterCase === 'upper'
      ? word.replace(/[^ß]+/g, (part) => part.toUpperCase())
      : letterCase
        ? word.toLowerCase()
        : word;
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

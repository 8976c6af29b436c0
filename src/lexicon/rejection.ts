import { baseName } from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { REJECTED_WORD } from '../io/reserved-words.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import type { PhoneLoop } from './lexicon-fst.js';
import { PhoneMatcher } from './phones.js';
import type { LexiconSource } from './read-lexicon.js';

/** What dictionaries call the word of their garbage phone: Vosk's, Kaldi's recipes' and Sphinx's names. */
const GARBAGE_WORDS = [REJECTED_WORD, '<unk>', '<UNK>', '<SPOKEN_NOISE>', '[SPEECH]', '++GARBAGE++'];

/** The extra cost of each phone of the loop. Higher accepts more speech, and lower rejects more; see docs/internals/performance.md. */
const DEFAULT_COST = 0.5;
/**
 * The same cost for whole sentences in Vosk. At 0 a chain model rejects more outside the grammar, and no more inside it.
 */
const VOSK_COST = 0;

/**
 * Gives `[unk]` its pronunciations in the dictionary: those of the garbage word, or else each phone alone. In that
 * case it returns the loop that says longer strings of them.
 */
export function pronounceRejectionInPlace(
  isNgramModel: boolean,
  lexicon: LexiconSource,
  phones: SymbolTable,
  { grammar: { reject }, lexicon: section, output }: Recipe,
): Omit<PhoneLoop, 'word'> | undefined {
  const { entries, words } = lexicon.dictionary;
  // A loop rejects whole sentences better than a chain model's garbage phone does. In an n-gram model `[unk]` is one
  // word, whose probability the model's makers chose for that phone.
  const prefersLoop = output.target === 'vosk' && !isNgramModel;
  const { by = words.words.includes(REJECTED_WORD) && !prefersLoop ? 'garbage' : 'phones', cost } =
    typeof reject === 'object' ? reject : {};
  if (by === 'garbage') {
    useGarbageWordInPlace(lexicon, cost ?? 0);
    return undefined;
  }
  const matcher = new PhoneMatcher(phones, section);
  const names = new Set([...phones].flatMap(([, phone]) => (phone === 0 ? [] : baseName(phones, phone))));
  if (lexicon.silence) names.delete(baseName(phones, lexicon.silence.phone));
  // A loop of more than all the probability would starve the other paths when weights are pushed.
  const probability = Math.exp(-(cost ?? (prefersLoop ? VOSK_COST : DEFAULT_COST))) / names.size;
  const at = (place: number, length: number): number[] =>
    [...names].map((name) => matcher.labelsFor(Array(length).fill(name))[place]).filter(Boolean);
  for (const phone of at(0, 1)) entries.add(words.add(REJECTED_WORD), [phone], probability);
  return { first: at(0, 3), inner: at(1, 3), last: at(2, 3), probability };
}

function useGarbageWordInPlace({ dictionary: { entries, words }, path }: LexiconSource, cost: number): void {
  const garbage = GARBAGE_WORDS.map((word) => words.words.indexOf(word)).find((id) => id >= 0);
  if (garbage === undefined) {
    const cause = `the dictionary has no garbage word, such as ${GARBAGE_WORDS.slice(0, 3).map(quote).join(' or ')}`;
    throw new InputError({ file: path, cause, remedy: 'Add one, or set "grammar.reject.by" to "phones"' });
  }
  const rejected = words.add(REJECTED_WORD);
  for (let entry = 0, size = entries.size; entry < size; entry++) {
    if (entries.word(entry) !== garbage) continue;
    if (rejected !== garbage) entries.copy(entries, entry, rejected);
    entries.probability[rejected === garbage ? entry : entries.size - 1] *= Math.exp(-cost);
  }
}

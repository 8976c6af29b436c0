import type { Pronunciation } from '../../components/lexicon.js';
import type { NgramTrie } from '../../formats/ngram/trie.js';
import { SENTENCE_END, SENTENCE_START } from '../../formats/reserved-words.js';
import { InputError, type Problem } from '../../support/errors.js';
import { grouped, plural, quote, someOf } from '../../support/text.js';
import { MISSING_WORDS_FILE } from '../file-names.js';
import type { Recipe } from '../recipe.js';
import { folded, type Leniency, suggestLeniency } from './leniency.js';
import { withoutRepeats } from './lexicon.js';

export interface GrammarWord {
  word: string;
  /** Its share of the words that the grammar says. */
  share: number;
}

/** The grammar's words with their shares of the unigram probability, the sentence markers aside. */
export function grammarWords({ words, logProb, firstOfOrder }: NgramTrie): GrammarWord[] {
  const listed = words
    .map((word, id) => ({ word, share: id + 1 < firstOfOrder[2] ? 10 ** logProb[id + 1] : 0 }))
    .filter(({ word }) => word !== SENTENCE_START && word !== SENTENCE_END);
  const total = listed.reduce((sum, { share }) => sum + share, 0);
  for (const entry of listed) entry.share /= total || 1;
  return listed;
}

/** Gives grammar words that the dictionary spells differently the pronunciations of those spellings. */
export function respell(
  pronunciations: Pronunciation[],
  wanted: GrammarWord[],
  leniency: Leniency,
): Pronunciation[] {
  if (!leniency.ignoreCase && !leniency.normalizeUnicode) return pronunciations;
  const known = new Set(pronunciations.map(({ word }) => word));
  const inGrammar = new Set(wanted.map(({ word }) => word));
  const borrowers = new Map<string, string[]>();
  for (const word of inGrammar) {
    const key = folded(word, leniency);
    if (!known.has(word)) borrowers.set(key, [...(borrowers.get(key) ?? []), word]);
  }
  const respelled = pronunciations.flatMap((entry) => {
    const lent = (borrowers.get(folded(entry.word, leniency)) ?? []).map((word) => ({ ...entry, word }));
    return lent.length === 0 || inGrammar.has(entry.word) ? [entry, ...lent] : lent;
  });
  return withoutRepeats(respelled);
}

export interface Coverage {
  /** The grammar's words that have no pronunciation, likeliest first. */
  missing: GrammarWord[];
  lostMass: number;
  warning?: Problem;
}

/** Sums up the grammar words that cannot be pronounced, and stops the build if they matter too much. */
export function checkCoverage(
  wanted: GrammarWord[],
  known: Set<string>,
  recipe: Recipe,
  lexiconPath: string,
): Coverage {
  const missing = wanted.filter(({ word }) => !known.has(word)).sort((a, b) => b.share - a.share);
  const lostMass = missing.reduce((sum, { share }) => sum + share, 0);
  if (missing.length === 0) return { missing, lostMass };

  const countMended = (leniency: Leniency): number => {
    const spellings = new Set(Array.from(known, (word) => folded(word, leniency)));
    return missing.filter(({ word }) => spellings.has(folded(word, leniency))).length;
  };
  const describe = (count: number): string =>
    `${grouped(count)} of them differ${count === 1 ? 's' : ''} from a dictionary word`;
  const advice = suggestLeniency({ ...recipe.lexicon, stripStress: true }, countMended, describe);
  const { path: file, maxLostMass } = recipe.grammar;
  const cause =
    `${lexiconPath} has no pronunciation for ${plural(missing.length, 'word')} of the grammar's ${grouped(wanted.length)}, ` +
    `with ${percent(lostMass)} of its unigram probability: ${someOf(missing.map(({ word }) => quote(word)))}`;
  if (lostMass > maxLostMass + 1e-9 || missing.length === wanted.length) {
    const usual = `Add them to the dictionary, or raise "grammar.maxLostMass" from ${maxLostMass}`;
    throw new InputError({ file, cause, remedy: advice ?? usual });
  }
  const remedy = `${advice ? `${advice}. ` : ''}They are left out, and listed in ${MISSING_WORDS_FILE}`;
  return { missing, lostMass, warning: { file, cause, remedy } };
}

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

import { EPSILON } from '../fst/fst.js';
import { filterArcs } from '../fst/ops/map-arcs.js';
import { trim } from '../fst/ops/trim.js';
import { isSpelling } from '../g2p/index.js';
import type { GrammarSource, WordGraph } from '../grammar/index.js';
import { MISSING_WORDS_FILE } from '../io/file-names.js';
import { SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import type { LexiconSource } from '../lexicon/index.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import { grouped, plural, quote, someOf, splitWords } from '../support/text.js';
import { type Normalization, normalized, suggestNormalization } from '../text/index.js';

const GUESSING = 'To guess pronunciations, set "lexicon.guess": true';
/** How many lost phrases of a list get a warning each. More would push the other messages off the screen. */
const MAX_PHRASES_NAMED = 10;

interface GrammarWord {
  word: string;
  /** Its share of the words that the grammar says. */
  share: number;
}

export interface Coverage {
  /** The grammar's words that have no pronunciation, likeliest first. */
  missing: GrammarWord[];
  lostMass: number;
  numSayable: number;
  warnings: Problem[];
}

/** Sums up the grammar words that cannot be pronounced, and stops the build if they matter too much. */
export function checkCoverage(
  grammar: GrammarSource,
  labelOf: Int32Array,
  recipe: Recipe,
  lexicon: LexiconSource,
): Coverage {
  const missing: GrammarWord[] = [];
  let total = 0;
  let numSayable = 0;
  for (let id = 0; id < labelOf.length; id++) {
    const word = grammar.words[id];
    if (word === SENTENCE_START || word === SENTENCE_END) continue;
    const share = grammar.frequencies[id];
    total += share;
    if (labelOf[id] === 0) missing.push({ word, share });
    else numSayable++;
  }
  for (const entry of missing) entry.share /= total || 1;
  missing.sort((a, b) => b.share - a.share);
  const lostMass = missing.reduce((sum, { share }) => sum + share, 0);
  const lost = new Set(missing.map(({ word }) => word));
  const losses = [...emptySlots(grammar, lost), ...grammar.lists.flatMap((list) => lostPhrases(list, lost))];
  if (missing.length === 0) return { missing, lostMass, numSayable, warnings: losses };

  requireAdditions(missing, recipe);
  const countMended = (normalization: Normalization): number => {
    const spellings = new Set(lexicon.dictionary.words.words.map((word) => normalized(word, normalization)));
    return missing.filter(({ word }) => spellings.has(normalized(word, normalization))).length;
  };
  const describe = (count: number): string =>
    `${grouped(count)} of them differ${count === 1 ? 's' : ''} from a dictionary word`;
  const advice =
    lexicon.path === undefined && !recipe.lexicon.ignoreCase
      ? 'If the tokens differ from the words in letter case, set "lexicon.ignoreCase"'
      : suggestNormalization({ ...recipe.lexicon, stripStress: true }, countMended, describe);
  const { path: file, maxLostMass } = recipe.grammar;
  const cause =
    `${lexicon.path === undefined ? 'the tokens have no spelling' : `${lexicon.path} has no pronunciation`} for ${plural(missing.length, 'word')} of the grammar's ${grouped(missing.length + numSayable)}, ` +
    `with ${percent(lostMass)} of its ${'fst' in grammar.main ? 'vocabulary' : 'unigram probability'}: ${someOf(missing.map(({ word }) => quote(word)))}`;
  // Words that are in the dictionary, but spelled another way, need no guess.
  const guessing = !advice && mayGuess(missing, recipe) && lexicon.path !== undefined ? `. ${GUESSING}` : '';
  if (lostMass > maxLostMass + 1e-9 || numSayable === 0) {
    const usual = `Add them to the dictionary, or raise "grammar.maxLostMass" from ${maxLostMass}${guessing}`;
    throw new InputError({ file, cause, remedy: advice ?? usual }, ...losses);
  }
  const remedy = `${advice ? `${advice}. ` : ''}They are left out, and listed in ${MISSING_WORDS_FILE}${guessing}`;
  return { missing, lostMass, numSayable, warnings: [{ file, cause, remedy }, ...losses] };
}

/** Leaving out a word that the recipe asks for by name would defeat its purpose. */
function requireAdditions(missing: GrammarWord[], recipe: Recipe): void {
  const asked = new Set(recipe.grammar.add?.flatMap(({ words }) => splitWords(words)));
  const lacking = missing.filter(({ word }) => asked.has(word));
  if (lacking.length === 0) return;
  const usual = 'Write it in a dictionary file, and list that in "lexicon.extra"';
  const remedy = mayGuess(lacking, recipe) ? `${usual}. ${GUESSING}` : usual;
  const cause = `"grammar.add" needs a pronunciation for ${someOf(lacking.map(({ word }) => quote(word)))}`;
  throw new InputError({ cause, remedy });
}

function mayGuess(missing: GrammarWord[], { lexicon }: Recipe): boolean {
  const isTaken = lexicon.guess || lexicon.spell || lexicon.pieces !== undefined;
  return !isTaken && missing.some(({ word }) => isSpelling(word));
}

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

function lostPhrases({ path: file, phrases }: GrammarSource['lists'][0], missing: Set<string>): Problem[] {
  const lost = phrases.filter(({ words, weight }) => weight > 0 && words.some((word) => missing.has(word)));
  const named = lost.slice(0, MAX_PHRASES_NAMED).map(({ words, line }) => {
    const lacking = [...new Set(words.filter((word) => missing.has(word)))].map(quote);
    const cause = `the phrase ${quote(words.join(' '))} is lost, for want of a pronunciation of ${someOf(lacking)}`;
    return { file, line, cause };
  });
  const rest = lost.slice(MAX_PHRASES_NAMED);
  if (rest.length === 0) return named;
  const places = rest.map(({ words, line }) =>
    line === undefined ? quote(words.join(' ')) : `line ${line}`,
  );
  return [...named, { file, cause: `and ${plural(rest.length, 'more phrase')}: ${someOf(places, 20)}` }];
}

/** Warns of each slot that has no entry left once the `missing` words are gone. */
function emptySlots({ slots, junctions }: GrammarSource, missing: Set<string>): Problem[] {
  const verdicts = new Map<string, boolean>();
  const isLost = (word: string): boolean => {
    if (!slots.has(word) || junctions?.has(word)) return missing.has(word);
    if (!verdicts.has(word)) {
      const filling = slots.get(word);
      // An unused slot may refer to itself. A provisional verdict stops that recursion.
      verdicts.set(word, false);
      verdicts.set(word, !filling || ('fst' in filling && !saysAnything(filling, isLost)));
    }
    return verdicts.get(word) as boolean;
  };
  return [...slots]
    .filter(([name, filling]) => filling && isLost(name))
    .map(([name]) => ({
      cause: `the slot ${quote(name)} has no entry that can be said, so every sentence that uses it is lost`,
      remedy: 'Give it entries whose words have pronunciations, or set "enabled": false',
    }));
}

function saysAnything({ fst, words }: WordGraph, isLost: (word: string) => boolean): boolean {
  const lost = words.map(isLost);
  const isSayable = (arc: number): boolean => fst.input[arc] === EPSILON || !lost[fst.input[arc] - 1];
  return trim(filterArcs(fst, isSayable)).numStates > 0;
}

import { EPSILON } from '../fst/fst.js';
import { replace } from '../fst/ops/rational/replace.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { fromLog10 } from '../lm/index.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';
import type { Team } from '../threads/team.js';
import { graphGrammarFst } from './acceptor-fst.js';
import type { GrammarSymbols } from './grammar-symbols.js';
import { exactGrammarFst, grammarFst } from './ngram-fst.js';
import { withRejection } from './rejection.js';
import { type Language, phraseGraph } from './word-graph.js';

/** A grammar in which some words are slots, to be filled from grammars of their own. */
export interface ClassGrammar {
  main: Language;
  /** A slot that is switched off has nothing. */
  slots: Map<string, Language | undefined>;
  /** The words of the main grammar and of the slots' grammars, without the slots' own names. */
  words: string[];
  /**
   * Whether `[unk]` stands for any speech. A grammar that is not an n-gram model then accepts it as a whole sentence too.
   */
  rejects?: boolean;
  /** Whether no back-off path of an n-gram model may undercut an n-gram. */
  isExact?: boolean;
  /** The slots that each say one phrase that was added to an n-gram model. */
  phrases?: string[];
  /** In a part of a graph, the words at which it is cut, and their junction symbols. */
  junctions?: Map<string, number>;
}

/**
 * G, with a copy of a slot's grammar wherever the slot is used. `wordLabels` has a label for each of the grammar's
 * words, or 0. A slot is entered and left on symbols, so G stays deterministic whatever words it shares with the rest.
 * No slot may use itself. Linear in the result, which has a copy for each history that follows a slot.
 */
export async function classGrammarFst(
  grammar: ClassGrammar,
  wordLabels: Int32Array,
  symbols: GrammarSymbols,
  team: Team,
): Promise<PackedFst> {
  const { main: own, slots, words, rejects, isExact, junctions = new Map() } = withPhrasesPooled(grammar);
  const fstOf = async (language: Language, labels: Int32Array): Promise<PackedFst> =>
    'fst' in language
      ? graphGrammarFst(language, labels, symbols)
      : isExact
        ? exactGrammarFst(language, labels, symbols, team)
        : grammarFst(language, labels, symbols.backOff, team);
  const main = rejects && 'fst' in own ? withRejection(own) : own;
  if (slots.size === 0) return fstOf(main, wordLabels);

  const labelOf = new Map(words.map((word, id) => [word, wordLabels[id]]));
  for (const [name, language] of slots) if (language) labelOf.set(name, symbols.of(`slot ${name}`));
  for (const [name, symbol] of junctions) labelOf.set(name, symbols.ofJunction(symbol));
  const labelsOf = ({ words }: Language) => Int32Array.from(words, (word) => labelOf.get(word) ?? 0);
  const back = symbols.of('return');
  const rules = new Map([[back, await fstOf(main, labelsOf(main))]]);
  for (const [name, language] of slots) {
    if (!language) continue;
    if (!('fst' in language)) {
      const cause = `the slot ${quote(name)} is filled from an n-gram model`;
      throw new InputError({ cause, remedy: 'Fill it from a list of phrases, JSGF or an FST' });
    }
    const fst = await fstOf(language, labelsOf(language));
    if (fst.start >= 0 && fst.isFinal(fst.start)) {
      const cause = `the grammar of the slot ${quote(name)} allows an empty phrase`;
      const remedy = 'Give it at least one word on every path, and make the slot optional where it is used';
      throw new InputError({ cause, remedy });
    }
    rules.set(labelOf.get(name) as number, fst);
  }
  const onReturn = { input: back, output: EPSILON };
  const G = trim(replace(rules, back, { keepOnCall: 'input', onReturn }));
  const silent = new Set(symbols.junctions.values());
  return silent.size === 0
    ? G
    : G.with({ output: G.output.map((label) => (silent.has(label) ? EPSILON : label)) });
}

/**
 * The same grammar with one slot for all its added phrases, in the place of a slot for each. A slot is entered on a
 * symbol of its own in every phonetic context, so a thousand slots would cost a thousand times those contexts.
 *
 * An added phrase is a unigram that begins no longer n-gram. The first takes the probability of them all.
 */
function withPhrasesPooled(grammar: ClassGrammar): ClassGrammar {
  const { main, phrases = [] } = grammar;
  if ('fst' in main || phrases.length < 2) return grammar;
  const nodeOf = new Map(main.words.map((word, id) => [word, id + 1]));
  const weights = new Map(
    phrases.map((phrase) => [phrase, fromLog10(main.logProb[nodeOf.get(phrase) as number])]),
  );
  const logProb = main.logProb.slice();
  logProb[nodeOf.get(phrases[0]) as number] = Math.log10([...weights.values()].reduce((a, b) => a + b));
  const slots = new Map(grammar.slots);
  for (const phrase of phrases) slots.set(phrase, undefined);
  return { ...grammar, main: { ...main, logProb }, slots: slots.set(phrases[0], phraseGraph(weights)) };
}

import { Pronunciations, splitPosition } from '../acoustic/index.js';
import { EPSILON } from '../fst/fst.js';
import { arcSort } from '../fst/ops/arc-sort.js';
import { fromRegex, UnknownSymbol } from '../fst/ops/regular/from-regex.js';
import { rewriteRule } from '../fst/ops/regular/rewrite-rule.js';
import { transduce } from '../fst/ops/regular/transduce.js';
import { totalWeight } from '../fst/ops/shortest-distance.js';
import { topologicalOrder } from '../fst/ops/top-sort.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { PROBABILITY } from '../fst/semiring.js';
import { SymbolTable } from '../fst/symbol-table.js';
import type { InputFile } from '../io/input-file.js';
import type { Inputs } from '../io/inputs.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError, type Problem } from '../support/errors.js';
import { grouped, plural, quote, someOf } from '../support/text.js';
import type { Dictionary } from './dictionary/read-dictionary.js';
import { MARKER } from './guesses.js';
import { PhoneMatcher } from './phones.js';
import { type RuleLine, readRules } from './read-rules.js';

/** One outcome of rewriting a pronunciation, and its share of that pronunciation's probability. */
interface Variant {
  phones: number[];
  share: number;
}

/** Twelve optional places in one word give this many variants. More are surely a mistake, and each enlarges the graph. */
const MAX_VARIANTS = 4096;

/** The dictionary with each pronunciation replaced by what the recipe's rules, in their order, make of it. */
export async function withRules(
  dictionary: Dictionary,
  silencePhones: string[],
  phones: SymbolTable,
  { lexicon: section, grammar }: Recipe,
  inputs: Inputs,
): Promise<Dictionary> {
  const file = section.rules;
  if (file === undefined) return dictionary;
  // The dictionary has lost any stress that the model lacks, so a rule about AH0 must not pass for one about AH.
  const alphabet = new RuleAlphabet(phones, new PhoneMatcher(phones, { ...section, stripStress: false }));
  const read = (text: InputFile) => readRules(text, (symbol) => alphabet.isPhone(symbol));
  const lines = await inputs.read('lexicon/rules', file, read, section.encoding);
  if (lines.length === 0) inputs.warnings.push({ file, cause: 'the file has no rules' });
  const rules = compileAll(lines, alphabet, file);

  const { entries, words } = dictionary;
  const rewritten = new RewrittenEntries(entries);
  const silent = new Set(silencePhones.map((name) => alphabet.symbols.label(name)));
  const unsayable = new Set<string>();
  for (let entry = 0; entry < entries.size; entry++) {
    const word = words.words[entries.word(entry)];
    const said = alphabet.withoutPositions(entries.phonesOf(entry));
    let variants: Variant[] = [{ phones: said, share: 1 }];
    const isSpeech = !MARKER.test(word) && !said.every((phone) => silent.has(phone));
    if (isSpeech) for (const rule of rules) variants = rule.apply(variants, word);
    const usable = variants
      .map(({ phones: plain, share }) => ({
        phones: plain.join() === said.join() ? entries.phonesOf(entry) : alphabet.withPositions(plain),
        share,
      }))
      .filter((variant) => variant.phones.length > 0 && !variant.phones.includes(EPSILON));
    if (usable.length < variants.length) unsayable.add(word);
    rewritten.add(entry, usable);
  }

  // A slot's few words need not meet every rule.
  for (const { hasApplied, place } of grammar.part?.slot === undefined ? rules : [])
    if (!hasApplied) inputs.warnings.push({ ...place, cause: 'this rule changes no pronunciation' });
  if (unsayable.size > 0)
    inputs.warnings.push({
      file,
      cause: `the rules leave ${plural(unsayable.size, 'word')} no phone, or one that the model lacks at its place in a word: ${someOf([...unsayable].map(quote))}`,
      remedy: 'Those outcomes are left out, and a word with no other stays as it was',
    });
  return { ...dictionary, entries: rewritten.entries };
}

function compileAll(lines: RuleLine[], alphabet: RuleAlphabet, file: string): PhoneRule[] {
  const problems: Problem[] = [];
  const rules = lines.flatMap((rule) => {
    alphabet.learnSpellings(rule);
    try {
      return new PhoneRule(rule, alphabet.symbols, file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const problem = error instanceof UnknownSymbol ? alphabet.lacks(error.symbol) : error.problems[0];
      problems.push({ ...problem, file, line: rule.line });
      return [];
    }
  });
  if (problems.length > 0) throw new InputError(...problems);
  return rules;
}

/** The model's phones as rules name them, which is without their word positions. */
class RuleAlphabet {
  readonly symbols = SymbolTable.of([]);
  private readonly names: string[] = [];
  private readonly plain: number[] = [];

  constructor(
    phones: SymbolTable,
    private readonly matcher: PhoneMatcher,
  ) {
    for (const [phone, label] of phones) {
      if (label === EPSILON) continue;
      const [name] = splitPosition(phones, phone);
      // A bare # is the word's edge.
      this.plain[label] = this.symbols.add(name === '#' ? '\\#' : name);
      this.names[this.plain[label]] = name;
    }
  }

  isPhone(symbol: string): boolean {
    return this.labelOf(symbol) !== undefined;
  }

  /** Lets the rule spell its phones in any way that the recipe lets the dictionary. */
  learnSpellings({ from, to, left, right }: RuleLine): void {
    for (const symbol of [from, to, left, right].join(' ').split(/[\s"()[\]|*+?^]+|<[\d.]+>/)) {
      const label = symbol === '#' ? undefined : this.labelOf(symbol);
      if (label !== undefined) this.symbols.add(symbol, label);
    }
  }

  lacks(phone: string): Problem {
    const isNothing = ['0', '∅', 'Ø', 'ε'].includes(phone);
    const remedy = isNothing
      ? 'For no phone, write nothing'
      : this.matcher.find(phone)
        ? 'Rules name phones without their word positions. Write # for the edge of a word'
        : this.matcher.remedyFor([phone]);
    return { cause: `the model has no phone ${quote(phone)}`, remedy };
  }

  withoutPositions(labels: number[]): number[] {
    return labels.map((label) => this.plain[label]);
  }

  /** With 0 for a phone that the model lacks at its place. */
  withPositions(plain: number[]): number[] {
    return this.matcher.labelsFor(plain.map((label) => this.names[label]));
  }

  private labelOf(symbol: string): number | undefined {
    return this.symbols.label(this.matcher.find(symbol) ?? symbol);
  }
}

/** Collects entries. When rules make two of a word's pronunciations one, its probability is their sum, up to 1. */
class RewrittenEntries {
  readonly entries = new Pronunciations();
  private readonly sources = new Set<string>();
  private readonly places = new Map<string, number>();

  constructor(private readonly original: Pronunciations) {}

  add(entry: number, variants: Variant[]): void {
    const { original, entries } = this;
    const [word, said] = [original.word(entry), original.phonesOf(entry)];
    // A line that only repeats another must not count twice.
    if (this.sources.has(`${word} ${said}`)) return;
    this.sources.add(`${word} ${said}`);
    const outcomes = variants.length > 0 ? variants : [{ phones: said, share: 1 }];
    const total = outcomes.reduce((sum, { share }) => sum + share, 0);
    for (const { phones, share } of outcomes) {
      const probability = (original.probability[entry] * share) / total;
      const place = this.places.get(`${word} ${phones}`);
      if (place !== undefined) {
        entries.probability[place] = Math.min(entries.probability[place] + probability, 1);
        continue;
      }
      this.places.set(`${word} ${phones}`, entries.size);
      entries.add(word, phones, probability, original.silence.get(entry));
    }
  }
}

/** A rewrite rule over phones, whose outcomes have probabilities. */
class PhoneRule {
  /** Whether it has changed any pronunciation yet. */
  hasApplied = false;
  readonly place: { file: string; line: number };
  private readonly fst: PackedFst;

  constructor(rule: RuleLine, phones: SymbolTable, file: string) {
    this.place = { file, line: rule.line };
    const { direction, probability } = rule;
    const compile = (rewriting: number): PackedFst =>
      rewriteRule(rule, phones, {
        direction,
        semiring: PROBABILITY,
        optional: { rewriting, keeping: 1 - probability },
      });
    // This result is discarded. Compiling the whole rule first gives the best message for a mistake anywhere in it.
    compile(probability);
    const written = fromRegex(rule.to, { inputSymbols: phones, semiring: PROBABILITY });
    const total = topologicalOrder(written) ? totalWeight(written) : Infinity;
    if (!(total > 0 && total < Infinity) || written.weight.some((weight) => weight < 0))
      throw new InputError({
        cause: `${quote(rule.to)} must stand for a finite list of strings, with weights above 0`,
      });
    // The alternatives that it writes share its probability.
    this.fst = arcSort(compile(probability / total), 'input');
  }

  /** Rewrites each variant. Where matches of several lengths begin at one place, they are equally likely. */
  apply(variants: Variant[], word: string): Variant[] {
    const results = new Map<string, Variant>();
    for (const { phones, share } of variants) {
      const outcomes: Variant[] = [];
      transduce(this.fst, phones, (output, weight) => {
        if (outcomes.push({ phones: [...output], share: weight }) + results.size <= MAX_VARIANTS) return;
        const cause = `the rules give more than ${grouped(MAX_VARIANTS)} pronunciations for ${quote(word)}`;
        throw new InputError({ ...this.place, cause, remedy: 'Narrow their contexts' });
      });
      const total = outcomes.reduce((sum, outcome) => sum + outcome.share, 0);
      for (const outcome of outcomes) {
        const key = outcome.phones.join();
        this.hasApplied ||= key !== phones.join();
        const sofar = results.get(key)?.share ?? 0;
        results.set(key, { phones: outcome.phones, share: sofar + (share * outcome.share) / total });
      }
    }
    return [...results.values()];
  }
}

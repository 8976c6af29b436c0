import { splitPosition, type WordPosition, wordPosition } from '../components/acoustic-model.js';
import type { Dictionary } from '../formats/dictionary/read-dictionary.js';
import type { Diagnostics } from '../formats/input/diagnostics.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { nearest } from '../support/suggest.js';
import { grouped, plural, quote, someOf } from '../support/text.js';
import { type Normalization, normalized, suggestNormalization } from './normalization.js';

const MAX_PHONES_SHOWN = 10;

/** Where a phone is first used, and how often. */
interface Uses {
  word: string;
  line: number;
  count: number;
}

/** Finds the model's phones for those that a dictionary names. */
export class PhoneMatcher {
  private readonly names: Set<string>;
  private readonly byNormalName = new Map<string, string>();

  constructor(
    private readonly phones: SymbolTable,
    private readonly normalization: Normalization,
  ) {
    this.names = phoneNames(phones);
    for (const name of this.names) this.byNormalName.set(normalized(name, normalization), name);
  }

  /** The model's name for `phone`. */
  find(phone: string): string | undefined {
    if (this.names.has(phone)) return phone;
    const key = normalized(phone, this.normalization);
    return (
      this.byNormalName.get(key) ??
      (this.normalization.stripStress ? this.byNormalName.get(key.replace(/\d$/, '')) : undefined)
    );
  }

  /** Replaces the phones of the entries from `first` on by the model's. Each that it lacks is an error, named once. */
  relabel(dictionary: Dictionary, first: number, diagnostics: Diagnostics): void {
    const { entries } = dictionary;
    const names = dictionary.phones.words;
    const labels = names.map((name) => this.labelsOf(name));
    const unknown = new Map<string, Uses>();
    for (let entry = first; entry < entries.size; entry++) {
      for (let begin = entries.begin(entry), at = begin; at < entries.end(entry); at++) {
        const phone = entries.phones[at];
        const position = wordPosition(at - begin, entries.end(entry) - begin);
        entries.phones[at] = labels[phone][position];
        if (entries.phones[at] !== 0) continue;
        const name = Object.values(labels[phone]).some(Boolean)
          ? `${names[phone]}_${position}`
          : names[phone];
        const uses = unknown.get(name) ?? {
          word: dictionary.words.words[entries.word(entry)],
          line: dictionary.lines.values[entry],
          count: 0,
        };
        uses.count++;
        unknown.set(name, uses);
      }
    }
    if (unknown.size > 0) this.report(unknown, diagnostics);
  }

  /** What to do about phones that the model lacks. */
  remedyFor(phones: string[]): string {
    const countMended = (normalization: Normalization): number => {
      const lenient = new PhoneMatcher(this.phones, normalization);
      return phones.filter((phone) => lenient.find(phone) !== undefined).length;
    };
    const describe = (count: number): string =>
      phones.length === 1
        ? "It differs from the model's"
        : `${grouped(count)} of them differ from the model's`;
    const meant = phones.length === 1 ? nearest(phones[0], this.names) : undefined;
    const known = [...this.names].filter(
      (name) => !this.names.has(name.replace(/_[BIES]$/, '')) || !/_[BIES]$/.test(name),
    );
    return (
      suggestNormalization(this.normalization, countMended, describe) ??
      `${meant ? `Did you mean ${quote(meant)}? ` : ''}The model has ${someOf(known.map(quote), 12)}`
    );
  }

  /** The phone's label at each place in a word, or 0. */
  private labelsOf(phone: string): Record<WordPosition, number> {
    const { phones } = this;
    const name = this.find(phone);
    const at = (position: WordPosition): number =>
      (name && (phones.label(`${name}_${position}`) ?? phones.label(name))) || 0;
    return { B: at('B'), I: at('I'), E: at('E'), S: at('S') };
  }

  private report(unknown: Map<string, Uses>, diagnostics: Diagnostics): void {
    const remedy = this.remedyFor([...unknown.keys()]);
    for (const [phone, { word, line, count }] of [...unknown].slice(0, MAX_PHONES_SHOWN)) {
      const elsewhere = count > 1 ? ` and in ${plural(count - 1, 'more place')}` : '';
      diagnostics.error(
        line,
        `the model has no phone ${quote(phone)}, used in ${quote(word)}${elsewhere}`,
        unknown.size === 1 ? remedy : undefined,
      );
    }
    if (unknown.size > 1)
      diagnostics.error(undefined, `the model lacks ${grouped(unknown.size)} of its phones`, remedy);
  }
}

/** The names by which a dictionary may call the model's phones: with and without word positions. */
function phoneNames(phones: SymbolTable): Set<string> {
  const names = [...phones].filter(([, label]) => label !== 0).map(([name]) => name);
  return new Set(names.flatMap((name) => [splitPosition(phones, name)[0], name]));
}

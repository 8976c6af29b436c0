import { type AcousticModel, WORD_POSITIONS, wordPosition } from '../../components/acoustic-model.js';
import type { Pronunciation } from '../../components/lexicon.js';
import type { DictionaryEntry } from '../../formats/dictionary.js';
import { InputError, type Problem } from '../../support/errors.js';
import { nearest } from '../../support/suggest.js';
import { grouped, plural, quote, someOf } from '../../support/text.js';
import { folded, type Leniency, suggestLeniency } from './leniency.js';
import { phoneNames } from './model.js';

const MAX_PHONES_SHOWN = 20;

/** Finds the model's phones for those that a dictionary names. */
export class PhoneMatcher {
  private readonly names: Set<string>;
  private readonly byFoldedName = new Map<string, string>();
  /** For each dictionary phone seen, its label at each word position. */
  private readonly labels = new Map<string, Record<string, number | undefined>>();

  constructor(
    private readonly model: AcousticModel,
    private readonly leniency: Leniency,
  ) {
    this.names = phoneNames(model);
    for (const name of this.names) this.byFoldedName.set(folded(name, leniency), name);
  }

  /** The model's name for `phone`. */
  find(phone: string): string | undefined {
    if (this.names.has(phone)) return phone;
    const key = folded(phone, this.leniency);
    return (
      this.byFoldedName.get(key) ??
      (this.leniency.stripStress ? this.byFoldedName.get(key.replace(/\d$/, '')) : undefined)
    );
  }

  /** Fails with each phone that the model lacks, named once. */
  pronounce(entries: DictionaryEntry[], file: string): Pronunciation[] {
    const unknown = new Map<string, { entry: DictionaryEntry; count: number }>();
    const pronunciations = entries.map((entry): Pronunciation => {
      const phones = entry.phones.map((phone, index) => {
        const position = wordPosition(index, entry.phones.length);
        const label = this.labelsOf(phone)[position];
        if (label !== undefined) return label;
        const name = this.find(phone) === undefined ? phone : `${phone}_${position}`;
        const uses = unknown.get(name) ?? { entry, count: 0 };
        uses.count++;
        unknown.set(name, uses);
        return 0;
      });
      return { word: entry.word, phones, probability: entry.probability, silence: entry.silence };
    });
    if (unknown.size > 0) throw new InputError(...this.explain(unknown, file));
    return pronunciations;
  }

  /** What to do about phones that the model lacks. */
  remedyFor(phones: string[]): string {
    const countMended = (leniency: Leniency): number => {
      const lenient = new PhoneMatcher(this.model, leniency);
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
      suggestLeniency(this.leniency, countMended, describe) ??
      `${meant ? `Did you mean ${quote(meant)}? ` : ''}The model has ${someOf(known.map(quote), 12)}`
    );
  }

  private labelsOf(phone: string): Record<string, number | undefined> {
    let labels = this.labels.get(phone);
    if (!labels) {
      const { phones } = this.model;
      const name = this.find(phone);
      const labelAt = (position: string): number | undefined =>
        name === undefined ? undefined : (phones.label(`${name}_${position}`) ?? phones.label(name));
      labels = Object.fromEntries(WORD_POSITIONS.map((position) => [position, labelAt(position)]));
      this.labels.set(phone, labels);
    }
    return labels;
  }

  private explain(unknown: Map<string, { entry: DictionaryEntry; count: number }>, file: string): Problem[] {
    const problems = [...unknown].slice(0, MAX_PHONES_SHOWN).map(([phone, { entry, count }]): Problem => {
      const elsewhere = count > 1 ? ` and in ${plural(count - 1, 'more place')}` : '';
      return {
        file,
        line: entry.line,
        cause: `the model has no phone ${quote(phone)}, used in ${quote(entry.word)}${elsewhere}`,
      };
    });
    const remedy = this.remedyFor([...unknown.keys()]);
    if (unknown.size === 1) return [{ ...problems[0], remedy }];
    return [...problems, { file, cause: `the model lacks ${grouped(unknown.size)} phones in all`, remedy }];
  }
}

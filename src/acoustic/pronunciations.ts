import { grown, IntList } from '../support/arrays.js';
import type { UtteranceSilence } from './kaldi/lists.js';

/** The probability of silence after a pronunciation, and factors on its own probability by what precedes it. */
interface WordSilence {
  probabilityAfter: number;
  factorAfterSilence: number;
  factorAfterWord: number;
}

export interface OptionalSilence extends UtteranceSilence {
  phone: number;
  /** The probability of silence after a word that has no `WordSilence`. */
  probability: number;
}

/** A packed list of pronunciations. Words and phones are numbers, whose names its owner knows. */
export class Pronunciations {
  private readonly words: IntList;
  private readonly bounds: IntList;
  private readonly allPhones: IntList;
  /** Indexed by entry. It may be longer than `size`. */
  probability: Float64Array;
  readonly silence = new Map<number, WordSilence>();

  constructor(numEntries = 16, numPhones = numEntries) {
    this.words = new IntList(numEntries);
    this.bounds = new IntList(numEntries + 1);
    this.allPhones = new IntList(numPhones);
    this.probability = new Float64Array(numEntries);
    this.bounds.push(0);
  }

  /** Grows the arrays once for this many more entries and phones, which leaves less garbage than doubling does. */
  reserve(numEntries: number, numPhones: number): void {
    for (const list of [this.words, this.bounds]) list.values = grown(list.values, list.length + numEntries);
    this.allPhones.values = grown(this.phones, this.allPhones.length + numPhones);
    this.probability = grown(this.probability, this.size + numEntries);
  }

  get size(): number {
    return this.words.length;
  }

  /** The phones of entry `i` are `phones[begin(i)…end(i))`. */
  get phones(): Int32Array {
    return this.allPhones.values;
  }

  word(entry: number): number {
    return this.words.values[entry];
  }

  begin(entry: number): number {
    return this.bounds.values[entry];
  }

  end(entry: number): number {
    return this.bounds.values[entry + 1];
  }

  phonesOf(entry: number): number[] {
    return [...this.phones.subarray(this.begin(entry), this.end(entry))];
  }

  addPhone(phone: number): void {
    this.allPhones.push(phone);
  }

  /** Makes an entry of the phones added since the last one. */
  endEntry(word: number, probability: number, silence?: WordSilence): void {
    if (silence) this.silence.set(this.size, silence);
    if (this.size === this.probability.length) this.probability = grown(this.probability, this.size + 1);
    this.probability[this.size] = probability;
    this.words.push(word);
    this.bounds.push(this.allPhones.length);
  }

  add(word: number, phones: number[], probability: number, silence?: WordSilence): void {
    for (const phone of phones) this.addPhone(phone);
    this.endEntry(word, probability, silence);
  }

  copy(from: Pronunciations, entry: number, word: number): void {
    const { phones, silence } = from;
    for (let at = from.begin(entry), end = from.end(entry); at < end; at++) this.allPhones.push(phones[at]);
    this.endEntry(word, from.probability[entry], silence.size > 0 ? silence.get(entry) : undefined);
  }

  /** The given entries, in that order, with each word `w` replaced by `newWord[w]`. */
  select(entries: Int32Array, newWord: number[]): Pronunciations {
    const result = new Pronunciations(entries.length, this.allPhones.length);
    for (let i = 0; i < entries.length; i++) result.copy(this, entries[i], newWord[this.word(entries[i])]);
    return result;
  }

  /** Orders two entries by their phones. */
  compare(a: number, b: number): number {
    const { phones } = this;
    let order = this.end(a) - this.begin(a) - (this.end(b) - this.begin(b));
    for (let i = this.begin(a), j = this.begin(b); order === 0 && i < this.end(a); i++, j++)
      order = phones[i] - phones[j];
    return order;
  }
}

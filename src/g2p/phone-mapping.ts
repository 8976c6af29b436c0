// Two dictionaries of one language may write their phones differently: "K AA1 L", "k ɔ l" or "p87 p19 p91". The words
// that both have show how one notation maps to the other, just as a dictionary shows how letters map to phones. So the
// aligner and the guesser do the work here, with the other dictionary's phones, called symbols, in place of letters.
import { align } from './align.js';
import { PronunciationSearch } from './search.js';
import { numberInPlace, trainModel } from './train.js';

/** A word that both dictionaries have: its pronunciations in the other's symbols, and in the model's phones. */
export interface SharedWord {
  word: string;
  theirs: string[][];
  ours: string[][];
}

/** Puts a pronunciation into the model's phones, unless it has a symbol of which too little is known. */
type Translate = (symbols: string[]) => string[] | undefined;

/** What the shared words teach. */
export interface PhoneMapping {
  translate: Translate;
  /** Whether a symbol's phones depend on its neighbours. Translating is then as slow as guessing. */
  needsContext: boolean;
  /** The share of the shared words that `translate` pronounces in one of the model's ways. */
  agreement: number;
  /** The share of all the symbols in those words that stand for their commonest phones. */
  consistency: number;
  /** The phone of each symbol that nearly always stands for the same one. */
  phoneOf: Map<string, string>;
  /** A name made of symbols, for each phone that has a clear one. Phones that the symbols do not tell apart share it. */
  nameOf: Map<string, { name: string; isShared: boolean }>;
}

/** More pairs would take longer to align, and would hardly show another phone. */
const MAX_PAIRS = 20_000;
/** Longer than any word, and short enough to align. */
const MAX_LENGTH = 64;
/** A symbol or a name must be seen this often, or one word on which the dictionaries differ could decide it. */
const MIN_SIGHTINGS = 3;
/** The share that counts as always, since dictionaries differ on some words. Lower would let a name hide two phones. */
const NEARLY_ALL = 0.85;
/** From this agreement up, a table errs only where the dictionaries differ, so no context model is trained. */
const TABLE_SUFFICES = 0.95;
/** One shared word in this many is held out of the context model, so that it is not tested on what it memorized. */
const HELD_OUT_EVERY = 5;
/** Enough held-out words to tell the agreement within about two points. */
const MAX_HELD_OUT = 1000;
/** The guesser reads letters, so each symbol is written as one from this block, which has no case and no accents. */
const FIRST_IDEOGRAPH = 0x4e00;

type Pair = [symbols: string[], phones: string[]];
/** A pronunciation's symbols, each with the phones that it stands for there. */
type Aligned = { symbol: string; phones: string[] }[];

/** Learns the mapping. The same words give the same result, whatever the model's phones are called. */
export function learnMapping(shared: SharedWord[]): PhoneMapping {
  const aligned = alignSymbols(pairsOf(shared));
  const { table, phoneOf, consistency } = tabulate(aligned);
  const known = knownSymbols(shared, table);
  for (const [symbol, standIn] of known)
    if (phoneOf.has(standIn)) phoneOf.set(symbol, phoneOf.get(standIn) as string);
  const ifKnown =
    (translate: Translate): Translate =>
    (symbols) => {
      const standIns = symbols.flatMap((symbol) => known.get(symbol) ?? known.get(unstressed(symbol)) ?? []);
      const phones = standIns.length === symbols.length ? translate(standIns) : undefined;
      return phones?.length ? phones : undefined;
    };
  const byTable = ifKnown((symbols) => symbols.flatMap((symbol) => table.get(symbol) as string[]));
  const agreement = agreementOf(shared, byTable);
  const nameOf = namesFrom(aligned);
  const plain = { translate: byTable, needsContext: false, agreement, phoneOf, consistency, nameOf };
  if (agreement >= TABLE_SUFFICES || aligned.length === 0) return plain;

  const heldOut = new Set(spread(shared, Math.min(MAX_HELD_OUT, Math.ceil(shared.length / HELD_OUT_EVERY))));
  const inContext = ifKnown(contextModel(pairsOf(shared.filter((word) => !heldOut.has(word)))));
  const better = agreementOf([...heldOut], inContext);
  return better > agreementOf([...heldOut], byTable)
    ? { ...plain, translate: inContext, needsContext: true, agreement: better }
    : plain;
}

/** The share of the words for which `translate` gives one of the model's pronunciations. */
export function agreementOf(shared: SharedWord[], translate: Translate): number {
  const agreed = shared.filter(({ theirs, ours }) =>
    theirs.some((symbols) => {
      const phones = translate(symbols)?.join(' ');
      return ours.some((way) => way.join(' ') === phones);
    }),
  );
  return agreed.length / shared.length;
}

/** Where a word has several pronunciations, nothing says which goes with which, so such words are the last resort. */
function pairsOf(shared: SharedWord[]): Pair[] {
  const single = shared.filter(({ theirs, ours }) => theirs.length === 1 && ours.length === 1);
  const pairs = (2 * single.length >= shared.length ? single : shared).flatMap(({ theirs, ours }) =>
    theirs.flatMap((symbols) => ours.map((phones): Pair => [symbols, phones])),
  );
  const short = pairs.filter((pair) => pair.every(({ length }) => length <= MAX_LENGTH));
  return spread(short, MAX_PAIRS);
}

/** Up to `count` items, at even steps. */
function spread<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, i) => items[Math.floor((i * items.length) / count)]);
}

function alignSymbols(pairs: Pair[]): Aligned[] {
  if (pairs.length === 0) return [];
  const [symbolIds, phoneIds] = [new Map<string, number>(), new Map<string, number>()];
  const { graphones, sequences } = align(
    pairs.map(([symbols, phones]) => ({
      letters: numberInPlace(symbols, symbolIds),
      phones: numberInPlace(phones, phoneIds),
    })),
  );
  const [symbols, phones] = [[...symbolIds.keys()], [...phoneIds.keys()]];
  return sequences.map((sequence) =>
    sequence.map((graphone) => {
      const [symbol, ...rest] = graphones.get(graphone);
      return { symbol: symbols[symbol], phones: rest.map((phone) => phones[phone]) };
    }),
  );
}

/** How often each key was seen with each value. */
class Tally extends Map<string, Map<string, number>> {
  add(key: string, value: string): void {
    const counts = this.get(key) ?? new Map<string, number>();
    this.set(key, counts.set(value, (counts.get(value) ?? 0) + 1));
  }

  total(key: string): number {
    return [...(this.get(key)?.values() ?? [])].reduce((sum, count) => sum + count, 0);
  }

  commonest(key: string): [value: string, count: number] {
    return [...(this.get(key) ?? [])].reduce((best, next) => (next[1] > best[1] ? next : best), ['', 0]);
  }
}

/** Each symbol's commonest phones. */
function tabulate(aligned: Aligned[]) {
  const tally = new Tally();
  for (const { symbol, phones } of aligned.flat()) tally.add(symbol, phones.join(' '));
  const [table, phoneOf] = [new Map<string, string[]>(), new Map<string, string>()];
  let numUsual = 0;
  for (const symbol of tally.keys()) {
    const [commonest, count] = tally.commonest(symbol);
    numUsual += count;
    if (count < MIN_SIGHTINGS) continue;
    const phones = commonest.split(' ').filter(Boolean);
    table.set(symbol, phones);
    if (phones.length === 1 && count >= NEARLY_ALL * tally.total(symbol)) phoneOf.set(symbol, commonest);
  }
  return { table, phoneOf, consistency: numUsual / aligned.flat().length };
}

/** "AH" for "AH0", and "ɑ" for "ˈɑ". A symbol that is only a digit, as some of X-SAMPA's are, stays. */
function unstressed(symbol: string): string {
  return symbol.replace(/^[ˈˌ](?=.)|(?<=\D)\d$/g, '');
}

/**
 * For each symbol that can be translated, the one of the table to take it for. A rare OY2 is taken for OY1 if stress
 * makes no difference to most vowels, for then the model has none.
 */
function knownSymbols(shared: SharedWord[], table: Map<string, string[]>): Map<string, string> {
  const known = new Map([...table.keys()].map((symbol) => [symbol, symbol]));
  const stresses = new Map<string, string[]>();
  for (const symbol of table.keys())
    stresses.set(unstressed(symbol), [...(stresses.get(unstressed(symbol)) ?? []), symbol]);
  const isOnePhone = (symbols: string[]): boolean =>
    new Set(symbols.map((symbol) => table.get(symbol)?.join(' '))).size === 1;
  const vowels = [...stresses.values()].filter(({ length }) => length > 1);
  if (2 * vowels.filter(isOnePhone).length <= vowels.length) return known;
  for (const [stem, symbols] of stresses)
    if (isOnePhone(symbols) && !known.has(stem)) known.set(stem, symbols[0]);
  for (const symbol of shared.flatMap(({ theirs }) => theirs.flat()))
    if (!known.has(symbol) && known.has(unstressed(symbol)))
      known.set(symbol, known.get(unstressed(symbol)) as string);
  return known;
}

function contextModel(pairs: Pair[]): Translate {
  const ids = new Map<string, number>();
  const spelled = (symbols: string[]): string =>
    String.fromCodePoint(...numberInPlace(symbols, ids).map((id) => FIRST_IDEOGRAPH + id));
  const entries = pairs.map(([symbols, phones]) => ({ word: spelled(symbols), phones }));
  const search = new PronunciationSearch(trainModel(entries));
  return (symbols) => search.guess(spelled(symbols))[0];
}

/**
 * A phone is named after what the other dictionary writes for it most of the time. Stress is kept in the name only
 * where it tells two phones apart: AH0 and AH1 may be two phones while AA0 and AA1 are one, AA.
 */
function namesFrom(aligned: Aligned[]): PhoneMapping['nameOf'] {
  const symbols = new Set(aligned.flat().map(({ symbol }) => symbol));
  const stems = [...symbols].map(unstressed);
  const hasStresses = new Set(stems.filter((stem, i) => stems.indexOf(stem) !== i));
  const exact = usualSpellings(aligned, (symbol) => symbol);
  const plain = usualSpellings(aligned, (symbol) =>
    hasStresses.has(unstressed(symbol)) ? unstressed(symbol) : symbol,
  );
  const names: PhoneMapping['nameOf'] = new Map();
  for (const [phone, usual] of plain) {
    const stressed = exact.get(phone);
    const { name, share } = usual.share < 1 && stressed && stressed.share >= NEARLY_ALL ? stressed : usual;
    names.set(phone, { name, isShared: share < NEARLY_ALL });
  }
  return names;
}

/**
 * For each phone, the name that is written for it more often than not, and the phone's share of that name's uses. The
 * aligner gives a phone to one symbol, so in "a ɪ" for AY one symbol seems silent. It is joined to its neighbour.
 */
function usualSpellings(
  aligned: Aligned[],
  spell: (symbol: string) => string,
): Map<string, { name: string; share: number }> {
  const [alone, joined] = [new Tally(), new Tally()];
  for (const word of aligned) {
    for (const [i, { symbol, phones }] of word.entries()) {
      // One symbol for two phones names neither, but counts against other names for them.
      for (const phone of phones) alone.add(phone, phones.length === 1 ? spell(symbol) : '');
      if (phones.length !== 1) continue;
      if (word[i - 1]?.phones.length === 0) joined.add(phones[0], spell(word[i - 1].symbol) + spell(symbol));
      if (word[i + 1]?.phones.length === 0) joined.add(phones[0], spell(symbol) + spell(word[i + 1].symbol));
    }
  }
  const usual = [...alone.keys()].flatMap((phone) => {
    const [name, count] =
      [joined.commonest(phone), alone.commonest(phone)].find(
        ([, seen]) => seen >= MIN_SIGHTINGS && 2 * seen > alone.total(phone),
      ) ?? [];
    return name && count ? [{ phone, name, count }] : [];
  });
  const totalOf = (name: string): number =>
    usual.reduce((sum, other) => sum + (other.name === name ? other.count : 0), 0);
  return new Map(usual.map(({ phone, name, count }) => [phone, { name, share: count / totalOf(name) }]));
}

export type SpellingOf = (word: string) => string | undefined;

/** How many words of the text are looked up to find the vocabulary's letter case. More are surer, and slower. */
const SAMPLE_SIZE = 2000;
/** A vocabulary is in mixed case if more than this share of the capitalised words it knows lack a lower-case form. */
const CASED_SHARE = 0.1;
/** Letters of several alphabets, which most vocabularies have, for a text none of whose words is known. */
const PROBES = ['a', 'e', 'i', 'o', 'the', 'и', 'η'];

/** Finds words in a vocabulary, however they were typed. With no vocabulary, it has every word in lower case. */
export class Spellings {
  private readonly letterCase: 'lower' | 'upper' | 'mixed';

  /** `sample` has words of the text, as typed. */
  constructor(
    readonly spellingOf: SpellingOf | undefined,
    private readonly code: string | undefined,
    sample: readonly string[],
  ) {
    this.letterCase = spellingOf ? this.findLetterCase(sample) : 'lower';
  }

  /** The vocabulary's spelling, if there is a vocabulary and it has the word. */
  find(word: string): string | undefined {
    const { spellingOf } = this;
    if (!spellingOf) return undefined;
    for (const form of formsOf(word, this.code === 'en')) {
      if (form === '') continue;
      const found =
        spellingOf(form) ??
        spellingOf(this.lower(form)) ??
        spellingOf(this.upper(form)) ??
        spellingOf(this.capitalised(form));
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** As `find`, but with no vocabulary every word is found. */
  accept(word: string): string | undefined {
    return this.spellingOf ? this.find(word) : this.invent(word);
  }

  /** Spells a word that the vocabulary lacks in the vocabulary's letter case. */
  invent(word: string): string {
    const plain = plainOf(word);
    if (this.letterCase === 'mixed') return plain;
    return this.letterCase === 'upper' ? this.upper(plain) : this.lower(plain);
  }

  lower(word: string): string {
    return this.hasDotlessI ? word.toLocaleLowerCase('tr') : word.toLowerCase();
  }

  private upper(word: string): string {
    return this.hasDotlessI ? word.toLocaleUpperCase('tr') : word.toUpperCase();
  }

  private capitalised(word: string): string {
    return this.upper(word.slice(0, 1)) + this.lower(word.slice(1));
  }

  /** Casing by locale is many times slower, and matters only in these languages. */
  private get hasDotlessI(): boolean {
    return this.code === 'tr' || this.code === 'az';
  }

  private findLetterCase(sample: readonly string[]): 'lower' | 'upper' | 'mixed' {
    const words = sample.slice(0, SAMPLE_SIZE).flatMap((typed) => /^\p{LC}+(?=\p{P}*$)/u.exec(typed) ?? []);
    const known = (all: string[]): string[] => all.flatMap((word) => this.find(word) ?? []);
    const found = known([...words, ...PROBES]);
    const upper = found.filter((word) => word !== this.lower(word) && word === this.upper(word));
    if (2 * upper.length > found.length) return 'upper';
    const capitalised = known(words.filter((word) => /^\p{Lu}\p{Ll}/u.test(word)));
    const needing = capitalised.filter((word) => this.spellingOf?.(this.lower(word)) === undefined);
    return needing.length > CASED_SHARE * capitalised.length ? 'mixed' : 'lower';
  }
}

/** The word in NFC, with plain apostrophes and hyphens, and no ligatures or invisibles but Persian's joiners. */
function plainOf(word: string): string {
  return word
    .replace(/[‘’ʼ´`]/g, "'")
    .replace(/[‐‑]/g, '-')
    .replace(/[ﬀ-ﬆ！-～]/g, (wide) => wide.normalize('NFKC'))
    .replace(/(?![\u200c\u200d])\p{Cf}/gu, '')
    .normalize();
}

/** The spellings to try, the nearest first. Only English can do without its accents: elsewhere they tell words apart. */
function formsOf(word: string, dropsAccents: boolean): Iterable<string> {
  if (/^[!-&(-_a-~]*$/.test(word)) return [word];
  const plain = plainOf(word);
  const decomposed = plain.normalize('NFD');
  const unaccented = dropsAccents ? decomposed.replace(/\p{M}/gu, '') : plain;
  return new Set([word, plain, plain.replaceAll("'", '’'), decomposed, unaccented]);
}

/** Longer than any word of a dictionary, and short enough that its probability does not underflow. */
const MAX_LETTERS = 64;
/** Letters, and the signs found inside words. `<unk>`, `[noise]`, `$SLOT`, `-pau-`, `mp3` and `at&t` do not match. */
const SPELLING = /^['’]?\p{L}[\p{L}\p{M}\p{Cf}'’._·‐‑-]*$/u;
const LETTER = /\p{L}/u;

/** Whether the word is written as it is spoken, and so can be learnt from or guessed. */
export function isSpelling(word: string): boolean {
  return SPELLING.test(word) && word.length <= MAX_LETTERS;
}

/** In lower case, with each accent on its letter. A Korean syllable is taken apart, since it is made of letters. */
export function lettersOf(word: string): string[] {
  const plain = word.toLowerCase().normalize().replaceAll('’', "'").replace(/[‐‑]/g, '-');
  return [...plain.replace(/[가-힣]+/g, (syllables) => syllables.normalize('NFD'))];
}

/** The letters that a model has seen. An unseen letter is read as a similar one of these. */
export class Alphabet {
  private readonly readings: Map<string, number[] | undefined>;

  constructor(private readonly letters: string[]) {
    this.readings = new Map(letters.map((letter, id) => [letter, [id]]));
  }

  /** The ids of a word's letters, unless it fails `isSpelling` or has a letter with no stand-in. */
  read(word: string): number[] | undefined {
    if (!isSpelling(word)) return undefined;
    const readings = lettersOf(word).map((letter) => this.readingOf(letter));
    return readings.every((reading) => reading !== undefined) ? readings.flat() : undefined;
  }

  private readingOf(letter: string): number[] | undefined {
    if (!this.readings.has(letter)) this.readings.set(letter, this.standInFor(letter));
    return this.readings.get(letter);
  }

  /** A sign or an accent is dropped, so é is e. Unicode's collation knows the rest: ø is o, and ß is ss. */
  private standInFor(letter: string): number[] | undefined {
    if (!LETTER.test(letter)) return [];
    const { letters } = this;
    const bare = letters.indexOf(letter.normalize('NFD')[0]);
    if (bare >= 0) return [bare];
    const { compare } = new Intl.Collator('en', { sensitivity: 'base' });
    const alike = letters.findIndex((other) => compare(letter, other) === 0);
    if (alike >= 0) return [alike];
    const latin = [...letters.keys()].filter((id) => /[a-z]/.test(letters[id]));
    return latin
      .flatMap((first) => latin.map((second) => [first, second]))
      .find(([first, second]) => compare(letter, letters[first] + letters[second]) === 0);
  }
}

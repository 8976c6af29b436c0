import type { TypedWord, TypedWords } from './typed-words.js';

/** German words after which "3." is an ordinal, and the form that they give it: "am dritten", "der dritte". */
const GERMAN_FORMS = new Map([
  ...'am im vom zum zur beim dem den des einem einen seinem seinen ihrem ihren'
    .split(' ')
    .map((word) => [word, '-n'] as const),
  ...'der die das ins eine seine ihre jede jeder jedes'.split(' ').map((word) => [word, ''] as const),
]);

/** Reads each word of a passage in its context: it is passed on to `take` only once the next word is known. */
export class Neighbours {
  private previous?: TypedWord;
  private pending?: TypedWord;
  private line = 0;
  private readonly months = new Set<string>();

  constructor(
    private readonly words: TypedWords,
    private readonly take: (word: TypedWord, next: TypedWord | undefined, line: number) => void,
  ) {
    if (!words.numbers?.numerals.hasOrdinalStop) return;
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(words.language?.locale, { month, timeZone: 'UTC' });
      for (let index = 0; index < 12; index++)
        this.months.add(format.format(Date.UTC(2000, index)).toLowerCase().replace('.', ''));
    }
  }

  add(word: TypedWord, line: number): void {
    const { pending } = this;
    if (pending && this.belongTogether(pending, word)) {
      this.pending = this.words.of(`${pending.text}\u00a0${word.text}`);
      return;
    }
    this.handOn(word);
    this.line = line;
  }

  endPassage(): void {
    this.handOn(undefined);
    this.previous = undefined;
  }

  private handOn(next: TypedWord | undefined): void {
    const { pending } = this;
    if (pending) {
      const form = pending.endsInDigit && next ? this.ordinalForm(pending, next) : undefined;
      this.take(form === undefined ? pending : this.words.asOrdinal(pending, form), next, this.line);
    }
    this.previous = pending;
    this.pending = next;
  }

  /** Whether two words are one quantity: "25 %", "5 €", "$5 million" or, in some languages, "1 000". */
  private belongTogether(word: TypedWord, next: TypedWord): boolean {
    const { numbers } = this.words;
    if (!word.endsInDigit || !numbers || word.after !== '' || next.before !== '') return false;
    if (/^[%$£€₹]$/.test(next.bare)) return true;
    if (/^[$£€₹]/.test(word.bare) && numbers.quantities.scales.has(next.bare.toLowerCase())) return true;
    return (
      numbers.numerals.groupsBySpace &&
      /^[-−]?[1-9]\d{0,2}(\s\d{3}){0,3}$/.test(word.bare) &&
      /^\d{3}(,\d+)?[%$£€₹]?$/.test(next.bare)
    );
  }

  /** Where "3." is an ordinal, and not a number at the end of a sentence, the form that it takes. */
  private ordinalForm({ bare, after }: TypedWord, next: TypedWord): string | undefined {
    const { numbers, language } = this.words;
    if (after !== '.' || !numbers?.numerals.hasOrdinalStop || !/^\d{1,3}$/.test(bare)) return undefined;
    const before = language?.code === 'de' && this.previous?.after === '' ? this.previous.bare : '';
    const form = GERMAN_FORMS.get(before.toLowerCase());
    return form ?? (next.first === 'lower' || this.months.has(next.bare.toLowerCase()) ? '' : undefined);
  }
}

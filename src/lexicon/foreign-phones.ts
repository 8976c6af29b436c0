import type { SymbolTable } from '../fst/symbol-table.js';
import { InputError, type Problem } from '../support/errors.js';
import { grouped, plural, quote, someOf } from '../support/text.js';
import { type Normalization, normalized } from '../text/normalization.js';
import { type ForeignEntry, PhoneMatcher } from './phones.js';

const MAX_PHONES_SHOWN = 10;

/** Fails if the grammar has a word with a phone that the model lacks. Other such words only get the warning returned. */
export function checkForeignEntries(
  foreign: ForeignEntry[],
  grammarWords: string[],
  phones: SymbolTable,
  normalization: Normalization,
): Problem[] {
  if (foreign.length === 0) return [];
  const remedyFor = (entries: ForeignEntry[]): string =>
    new PhoneMatcher(phones, normalization).remedyFor([
      ...new Set(entries.flatMap(({ lacking }) => lacking)),
    ]);
  const said = new Set(grammarWords.map((word) => normalized(word, normalization)));
  const used = foreign.filter(({ word }) => said.has(normalized(word, normalization)));
  if (used.length > 0) throw new InputError(...problemsOf(used, remedyFor(used)));
  const [{ file, line }] = foreign;
  const examples = foreign.map(({ word, lacking }) => `${quote(word)} (${quote(lacking[0])})`);
  const cause = `left out ${plural(foreign.length, 'pronunciation')} that the grammar does not use, with phones that the model lacks: ${someOf(examples)}`;
  return [{ file, line, cause, remedy: remedyFor(foreign) }];
}

/** Each phone is named once, where it is first used. */
function problemsOf(entries: ForeignEntry[], remedy: string): Problem[] {
  const uses = new Map<string, { first: ForeignEntry; count: number }>();
  for (const entry of entries) {
    for (const phone of entry.lacking) {
      const { first = entry, count = 0 } = uses.get(phone) ?? {};
      uses.set(phone, { first, count: count + 1 });
    }
  }
  const problems: Problem[] = [...uses].slice(0, MAX_PHONES_SHOWN).map(([phone, { first, count }]) => {
    const elsewhere = count > 1 ? ` and in ${plural(count - 1, 'more place')}` : '';
    const cause = `the model has no phone ${quote(phone)}, used in ${quote(first.word)}${elsewhere}`;
    return { file: first.file, line: first.line, cause };
  });
  if (uses.size === 1) return [{ ...problems[0], remedy }];
  return [
    ...problems,
    { file: entries[0].file, cause: `the model lacks ${grouped(uses.size)} of its phones`, remedy },
  ];
}

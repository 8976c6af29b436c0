import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { cldrRules } from '../../src/text/cldr-rules.js';
import { languageOf } from '../../src/text/language.js';
import { failureOf, inProject } from '../helpers/files.js';
import { speak } from '../helpers/spoken.js';

const LOCALES = readdirSync(inProject('node_modules/cldr-rbnf/rbnf'))
  .filter((name) => name.endsWith('.json') && name !== 'und.json')
  .map((name) => name.replace('.json', ''));

describe("CLDR's rules", () => {
  const letters = (words) => words.toLowerCase().replace(/\P{L}/gu, '');

  it.each([
    ['en-US', '%spellout-numbering', 'toCardinal', 1e12],
    ['en-US', '%spellout-ordinal', 'toOrdinal', 1e9],
    ['de-DE', '%spellout-numbering', 'toCardinal', 1e5],
    ['fr-FR', '%spellout-numbering', 'toCardinal', 1e5],
    ['ru-RU', '%spellout-numbering', 'toCardinal', 1e9],
  ])('spell %s %s as n2words does', async (locale, set, form, limit) => {
    const other = (await import(`n2words/${locale}`))[form];
    const { numbers } = languageOf(locale, []);
    for (let value = 1; value < limit; value += Math.ceil(value / 150))
      expect(letters(numbers.spell(value, set))).toBe(letters(other(value)));
  });

  it('are all in the build', () => {
    expect(LOCALES.length).toBeGreaterThan(80);
    for (const locale of LOCALES) {
      const original = readFileSync(inProject('node_modules/cldr-rbnf/rbnf', `${locale}.json`), 'utf8');
      expect(cldrRules(locale)).toEqual(JSON.parse(original).rbnf.rbnf);
    }
  });

  it('leave no digit and no sign of a rule in any language', async () => {
    const text = 'x 0 21 101 1984 2000 345678 -7 3.5 3,5 x 3. x 1st 5% $2 €2,50 007';
    for (const locale of LOCALES) {
      const { spoken } = await speak(text, locale);
      expect(spoken, locale).toMatch(/^x [^\d←→=%$[\];\u00ad]+$/);
    }
  });
});

describe('a number', () => {
  const manual = readFileSync(inProject('docs/reference/typed-text.md'), 'utf8');
  const rows = [...manual.matchAll(/^\| `(\w+)` +\| `(.*?)` +\| `(.*?)` +\|/gm)].map((row) => row.slice(1));

  it('is read as the manual says', async () => {
    expect(rows.length).toBeGreaterThan(10);
    for (const [language, typed, spoken] of rows) expect((await speak(typed, language)).spoken).toBe(spoken);
  });

  it.each([
    ['en', '100000 1000001', 'one hundred thousand one zero zero zero zero zero one'],
    ['en', '(.5) ...5 $1 $0.01', 'point five five one dollar one cent'],
    ['en-IN', '1,00,000', 'one lakh'],
    ['de', 'Es waren 3. Der 21. Gast zahlt 1 €.', 'es waren drei|der einundzwanzigste gast zahlt ein euro'],
    ['es', '3,5 1ª', 'tres coma cinco primera'],
    ['es_MX', '3.5', 'tres punto cinco'],
    ['fr-BE', '70', 'septante'],
    ['ja', '3.5', '三点五'],
    ['nb', '2', 'to'],
    ['tr', 'IRMAK %5', 'ırmak yüzde beş'],
    ['ar', '٣', 'ثلاثة'],
    ['zh', '我有25个苹果。你好', '我有 二十五 个 苹果|你好'],
  ])('in %s: %s', async (language, typed, spoken) => {
    expect(await speak(typed, language)).toMatchObject({ spoken, said: '' });
  });

  it.each([
    ['en', 'twenty five twenty-five', 'twenty five'],
    ['en', 'twenty-five five', 'twenty-five'],
    ['en', 'TWENTY FIVE A', 'TWENTY FIVE'],
    ['en', '25', '25'],
    ['de', 'fünf und zwanzig fünfundzwanzig', 'fünfundzwanzig'],
    ['de', 'fünf und zwanzig', 'fünf und zwanzig'],
    ['de', 'fünf', 'fünfundzwanzig'],
    ['zh', '二十 五 二 十', '二十 五'],
  ])('in %s takes its words from "%s"', async (language, vocabulary, spoken) => {
    expect((await speak('25', language, vocabulary)).spoken).toBe(spoken);
  });

  it.each([
    ...['3th', '1990s', '10-20', '1/2', '1.2.3', '1,00', '½', '25:61', '<5'].map((typed) => ['en', typed]),
    ['de', '3.5'],
    ['de', '7:30'],
    ['ru', '3,5'],
  ])('in %s is not guessed at: %s', async (language, typed) => {
    const { spoken, said } = await speak(`go\nleft ${typed} right`, language);
    expect(spoken).toBe('go|left|right');
    expect(said).toContain(
      `text.txt:2: 1 number could not be spoken, and the sentence is cut there: "${typed}"`,
    );
  });

  it('is said to be taken for a year', async () => {
    expect((await speak('1984 2005 1,984', 'en')).said).toContain('1 number is read as a year: "1984"');
  });

  it('needs a language that has words for it', async () => {
    expect((await speak('a 5 b')).said).toContain('"5". Set "grammar.language"');
    expect((await speak('a 5 b', 'zu')).said).toMatch(/no number words for the language "zu".*"5"/s);
    for (const tag of ['english', 'xx', '', '../en'])
      expect((await failureOf(speak('a', tag))).message).toContain('is not the code of a language');
  });
});

import { InputError, type Problem } from '../support/errors.js';
import { quote } from '../support/text.js';
import { cldrRules } from './cldr-rules.js';
import { NumberRules } from './number-rules.js';

export interface SpokenLanguage {
  /** As `Intl` takes it: "de-CH". */
  locale: string;
  /** Without the script and the region: "de". */
  code: string;
  /** The rules that spell its numbers, if CLDR has any. */
  numbers?: NumberRules;
}

/** What a language with no rule for ordinals in digits inherits: "3." */
const ORDINAL_WITH_STOP = { '%digits-ordinal': [['0', '=0=.;'] as [string, string]] };

/** Abbreviations that stand before what they belong to, so that a capital after one begins no sentence. */
const BEFORE_NAME: Record<string, string> = {
  '': 'mr mrs ms dr prof st mme mlle sr jr vs cf',
  en: 'messrs rev hon gen col capt lt sgt gov sen pres mt ft viz approx',
  de: 'hr fr frl nr bzw ca vgl ggf evtl inkl sog geb',
  fr: 'mm mgr ste av bd',
  es: 'sra srta dra ud uds av avda',
  it: 'sig dott ing avv',
  pt: 'sra dra av',
  nl: 'dhr mevr mw ir drs bijv',
  sv: 'ca kl resp',
  ru: 'г ул им проф тов',
};
/** Abbreviations only before a number: "Fig. 3", but "a fig. Then". */
const BEFORE_NUMBER =
  /^(No|[Nn]os|nr|[Ff]ig|[Vv]ol|[Cc]h|[Ss]ec|[Aa]rt|Abs|[Ee]xt|[Tt]el|pp?|Jan|Feb|Mar|Apr|Ju[nl]|Aug|Sept?|O[ck]t|Nov|De[cz])$/;
/** Abbreviations that often end a sentence, as a capital after them shows. */
const MAY_END = /^(etc|inc|ltd|corp|usw|osv|[ap]\.m)$/i;

export type Abbreviation = 'beforeName' | 'beforeNumber' | 'mayEnd';

/** The language of a tag such as "en", "pt-BR" or "sv_SE". It warns if there are no number words for it. */
export function languageOf(tag: string, warnings: Problem[]): SpokenLanguage {
  const locale = localeOf(tag);
  const { language: code, script, region } = locale.maximize();
  const base = code === 'nb' ? 'no' : code;
  // Only a region that was named counts, and the narrowest locale comes last.
  const found = [base, `${base}-${script}`, ...(locale.region ? [`${base}-${region}`] : [])].map(cldrRules);
  const { SpelloutRules, OrdinalRules = ORDINAL_WITH_STOP } = Object.assign({}, ...found);
  const language = { locale: locale.baseName, code };
  if (SpelloutRules)
    return { ...language, numbers: new NumberRules({ ...SpelloutRules, ...OrdinalRules }, locale.baseName) };
  const cause = `there are no number words for the language ${quote(tag)}, so only capitals and punctuation are dealt with`;
  if (!warnings.some((warning) => warning.cause === cause))
    warnings.push({ cause, remedy: 'Write its numbers in words' });
  return language;
}

function localeOf(tag: string): Intl.Locale {
  try {
    const locale = new Intl.Locale(tag.replaceAll('_', '-'));
    if (new Intl.DisplayNames('en', { type: 'language', fallback: 'none' }).of(locale.language))
      return locale;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  const cause = `${quote(tag)} is not the code of a language`;
  throw new InputError({ cause, remedy: 'Give one such as "en", "de" or "pt-BR"' });
}

/** Gives the function that tells what kind of abbreviation a word before a full stop is, if any. */
export function abbreviationsOf(code = 'en'): (word: string) => Abbreviation | undefined {
  const titles = new Set(`${BEFORE_NAME['']} ${BEFORE_NAME[code] ?? ''}`.trim().split(' '));
  return (word) => {
    if (MAY_END.test(word) || (word === 'I' && code === 'en')) return 'mayEnd';
    if (titles.has(word.toLowerCase()) || /^\p{Lu}$/u.test(word) || isDotted(word)) return 'beforeName';
    if (code === 'de' && /^\p{Ll}$/u.test(word)) return 'beforeName';
    return BEFORE_NUMBER.test(word) ? 'beforeNumber' : undefined;
  };
}

/** Whether the word is an abbreviation with full stops inside: "U.S", "e.g", "Ph.D", "t.ex". */
export function isDotted(word: string): boolean {
  return /^\p{L}{1,2}(\.\p{L}{1,2})+$/u.test(word);
}

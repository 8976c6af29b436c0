import { InputError, type Problem } from '../support/errors.js';
import { quote } from '../support/text.js';
import { cldrRules } from './cldr-rules.js';
import { NumberRules } from './number-rules.js';

export interface SpokenLanguage {
  /** As `Intl` takes it: "de-CH". */
  locale: string;
  /** Without the script and the region: "de". */
  code: string;
  /** A language may have no number words. */
  numbers?: NumberRules;
}

/** What a language with no rule for ordinals in digits inherits: "3." */
const ORDINAL_WITH_STOP = { '%digits-ordinal': [['0', '=0=.;'] as [string, string]] };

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
  throw new InputError({
    cause: `${quote(tag)} is not the code of a language`,
    remedy: 'Give one such as "en", "de" or "pt-BR"',
  });
}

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
/** These do so only before a number: "Fig. 3", but "a fig. Then". */
const BEFORE_NUMBER =
  /^(No|[Nn]os|nr|[Ff]ig|[Vv]ol|[Cc]h|[Ss]ec|[Aa]rt|Abs|[Ee]xt|[Tt]el|pp?|Jan|Feb|Mar|Apr|Ju[nl]|Aug|Sept?|O[ck]t|Nov|De[cz])$/;
/** These often end a sentence, and then a capital follows. */
const MAY_END = /^(etc|inc|ltd|corp|usw|osv|[ap]\.m)$/i;

export type Abbreviation = 'beforeName' | 'beforeNumber' | 'mayEnd';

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

/** "U.S", "e.g", "Ph.D", "t.ex" */
export function isDotted(word: string): boolean {
  return /^\p{L}{1,2}(\.\p{L}{1,2})+$/u.test(word);
}

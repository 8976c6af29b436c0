import type { Diagnostics } from '../../io/diagnostics.js';
import { splitWords } from '../../support/text.js';
import type { Row } from './phrase-list.js';

/** How many lines are examined. More would tell a kind more surely, and slow the reading of every list. */
const SAMPLE_LINES = 500;
/** No sign needs more of a line, and a pattern could take long on a very long one. */
const SAMPLE_COLUMNS = 300;

/** A test of the sampled lines: that the first, any or half of them match a pattern. */
type Sign = (lines: string[]) => boolean;
const first =
  (pattern: RegExp): Sign =>
  (lines) =>
    pattern.test(lines[0]);
const any =
  (pattern: RegExp): Sign =>
  (lines) =>
    lines.some((line) => pattern.test(line));
const half =
  (pattern: RegExp): Sign =>
  (lines) =>
    2 * lines.filter((line) => pattern.test(line)).length >= lines.length;

const AS_JSGF = 'Rewrite it as JSGF or SRGS';
const AS_LIST = 'Write one phrase on each line';
const ALTERNATIVES = /[([{][^|]*\|.*[)\]}]/;
const ARPABET_VOWEL = /^(A[AEHOWXY]|E[HRY]|I[HXY]|O[WY]|U[HW])\d?$/i;
const ARPABET_CONSONANT = /^([BDFGKLMNPRSTVWYZ]|[CDHJSTZ]H|NG)$/i;

/** Formats that users mistake for a list of phrases. The first kind whose signs all hold is reported. */
const KINDS: [kind: string, remedy: string, ...signs: Sign[]][] = [
  [
    'a PocketSphinx keyword list',
    'A graph recognizes whole sentences, and spots no keywords: remove the thresholds',
    half(/[^\s/]\s*\/\s*[\d.]+(e[-+]?\d+)?\s*\/$/i),
  ],
  [
    'an intent model in JSON, as for Alexa, Dialogflow or Snips',
    AS_JSGF,
    first(/^\{\s*("|$)/),
    any(/"(intents?|interactionModel|rasa_nlu_data|utterances|samples)"\s*:/),
  ],
  ['a JSON object', 'Write an array of phrases, such as ["go left", "go right"]', first(/^\{\s*("|\}?$)/)],
  [
    'a file of intent templates in YAML, as for Home Assistant, Rasa or Snips',
    AS_JSGF,
    any(/^(- )?(intents?|nlu|sentences|utterances|examples|expressions):(\s|$)/),
    any(/^- /),
  ],
  ['YAML', AS_LIST, first(/^(---$|(- )?[a-z_]+:(\s|$))/), half(/^(- |\w+:(\s|$))/), any(/^\w+:$/)],
  ["a file of intent templates in Rasa's Markdown", AS_JSGF, any(/^##\s*intent:/)],
  ["a file of intent templates, as in Rhasspy's sentences.ini", AS_JSGF, beginsWithIntent],
  [
    'an HTK lattice or word network (SLF)',
    'Rewrite it as an FST or a Sphinx FSG',
    any(/^(N|NODES)=\d+\s+(L|LINKS)=\d+|^J=\d+\s+(S|START)=\d/),
  ],
  ['an HTK grammar, or SRGS without its "#ABNF 1.0;" header', AS_JSGF, any(/^(public\s+)?\$\w+\s*=/)],
  [
    'a grammar in BNF or EBNF',
    AS_JSGF,
    (lines) =>
      any(/^(<[^<>]+>|[\w-]+)\s*::=/)(lines) ||
      (first(/^(?!sep=)[\w -]+(=|->|→)/)(lines) && any(/\||["'] *[;,]|;$/)(lines)),
  ],
  ['a Julius .grammar file', AS_JSGF, any(/^S\s*:\s*\w/), half(/^\w+\s*:[\w\s]+$/)],
  [
    'a Julius .voca file',
    AS_JSGF,
    first(/^%\s*\w+$/),
    any(/^[^%\s]+\s+\S/),
    (lines) => lines.filter((line) => line[0] === '%').length > 1,
  ],
  ['a file of sentence templates', AS_JSGF, half(new RegExp(`${ALTERNATIVES.source}|\\]\\(\\w+\\)`))],
  ['HTML or XML', AS_LIST, first(/^</), half(/^<|>$/), any(/<\/(?!s>)[a-z][\w:-]*>/i)],
  ['Markdown with a block of code', 'Keep only what stands between the lines of ```', any(/^```/)],
  ['an HTK label file', AS_LIST, first(/^#!MLF!#/)],
  ['a Praat TextGrid', AS_LIST, first(/^File type = "ooTextFile/)],
  ['a file of subtitles', AS_LIST, any(/^[\d:]+[.,]\d+ --> \d/)],
  ['a Sphinx transcript', 'Remove the name of the recording from each line', half(/<\/s>\s*\(\S+\)$/)],
  ['a table of words and their numbers', 'Name it in "grammar.symbols" or "output.words"', isWordTable],
  ['a pronouncing dictionary', 'Name it in "lexicon.path"', isDictionary],
];

/** Stops at text that is plainly not a list of phrases, and says what it is. */
export function refuseOtherKinds(rows: Row[], diagnostics: Diagnostics): void {
  const lines = rows.slice(0, SAMPLE_LINES).map(({ text }) => text.trim().slice(0, SAMPLE_COLUMNS));
  if (lines.length === 0) return;
  for (const [kind, remedy, ...signs] of KINDS) {
    if (!signs.every((shows) => shows(lines))) continue;
    const cause = `this looks like ${kind}, not a list of phrases`;
    const advice = `${remedy}. If it is a list, set "format": "phrases" beside its path`;
    diagnostics.fatal(undefined, cause, advice);
  }
}

/** A section such as [GetTime] or, above templates, [lights]. A list may begin with a word such as [unk] or [NOISE]. */
function beginsWithIntent(lines: string[]): boolean {
  if (!/^\[[\w.:-]+\]$/.test(lines[0]) || /^\[(unk|sil|spn|noise|laugh)/i.test(lines[0])) return false;
  return /^\[[A-Z][a-z]/.test(lines[0]) || any(/[|=]|\S\{| \[/)(lines);
}

/** Different words, numbered from 0. "channel 0", "channel 1" and so on are phrases. */
function isWordTable(lines: string[]): boolean {
  const rows = lines.map(splitWords);
  if (!rows.every((row) => row.length === 2 && /^\d+$/.test(row[1]))) return false;
  const areDifferent = new Set(rows.map(([word]) => word)).size === rows.length;
  return (
    rows[0][0] === '<eps>' ||
    (rows.length > 2 && areDifferent && rows.every((row, i) => Number(row[1]) === i))
  );
}

/** Words with their phones: in ARPAbet, or in any short symbols, of which a word has about as many as letters. */
function isDictionary(lines: string[]): boolean {
  const entries = lines.map((line) => {
    const [word = '', ...rest] = splitWords(line);
    return { word, phones: rest.filter((field) => !/^([\d.]+|\[.*\])$/.test(field)) };
  });
  const most = (test: (entry: (typeof entries)[0]) => boolean): boolean =>
    entries.filter(test).length >= 0.8 * entries.length;
  const isArpabet = (phones: string[]): boolean =>
    phones.some((phone) => ARPABET_VOWEL.test(phone)) &&
    phones.every((phone) => ARPABET_VOWEL.test(phone) || ARPABET_CONSONANT.test(phone));
  if (most(({ phones }) => isArpabet(phones)) && entries.some(({ phones }) => phones.length > 1)) return true;
  const isSpelledOut = ({ word, phones }: (typeof entries)[0]): boolean =>
    phones.length > 1 &&
    phones.join('').length <= 2 * phones.length &&
    word.length > 1 &&
    phones.length <= word.length + 2 &&
    2 * phones.length >= word.length;
  // The words of some languages are as short as phones, but few of them are a single letter of an alphabet.
  const symbols = entries.flatMap(({ phones }) => phones);
  const words = new Set(entries.map(({ word }) => word));
  const isAlphabetic = !/[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}]/u.test(symbols.join(''));
  const numLetters = symbols.filter((phone) => phone.length === 1).length;
  return (
    entries.length >= 5 &&
    2 * words.size > entries.length &&
    isAlphabetic &&
    numLetters >= 2 * entries.length &&
    most(isSpelledOut)
  );
}

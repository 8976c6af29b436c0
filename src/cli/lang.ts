import { readFileSync, statSync } from 'node:fs';
import type { CommandModule } from 'yargs';
import { describeProblem, InputError } from '../support/errors.js';
import { plural, quote } from '../support/text.js';
import { numberOption } from './option-types.js';
import { print, warn } from './print.js';
import { switchedBy } from './usage.js';

interface Arguments {
  dict: string;
  oov: string;
  tmp: string;
  lang: string;
  'position-dependent-phones': boolean;
  'share-silence-phones': boolean;
  'num-sil-states': number;
  'num-nonsil-states': number;
  'sil-prob'?: number;
  'phone-symbol-table'?: string;
  'extra-word-disambig-syms'?: string;
  'num-extra-phone-disambig-syms': number;
  'unk-fst'?: string;
}

/** The most states that Kaldi allows an HMM. */
const MAX_STATES = 100;
/** A limit on spare disambiguation symbols, far above what any recipe reserves, so that a slip cannot fill the disk. */
const MAX_EXTRA_SYMBOLS = 10_000;

const argument = { type: 'string', demandOption: true } as const;
/** An empty path is the same as none, so that a script can pass on a variable that it has not set. */
const path = { type: 'string', requiresArg: true } as const;

/** Kaldi's scripts always give a switch its value, so a mistyped one must not be taken for the dict folder. */
function trueOrFalse(flag: string): { requiresArg: true; coerce(text: string): boolean } {
  return { requiresArg: true, coerce: (text) => switchedBy(flag, String(text)) };
}

function isWholeIn(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}

export const langCommand: CommandModule<object, Arguments> = {
  command: 'lang <dict> <oov> <tmp> <lang>',
  describe: "Make a lang folder as Kaldi's prepare_lang.sh does",
  builder: (parser) =>
    parser
      .positional('dict', { ...argument, describe: 'A folder with a lexicon and the lists of phones' })
      .positional('oov', {
        ...argument,
        describe: "The lexicon's word for those that it lacks, such as <unk>",
      })
      .positional('tmp', { ...argument, describe: "The script's scratch folder; nothing is written there" })
      .positional('lang', { ...argument, describe: 'The folder to write' })
      .options({
        'position-dependent-phones': {
          ...trueOrFalse('position-dependent-phones'),
          default: true,
          describe: 'true or false: mark places in a word with _B, _E, _I and _S',
        },
        'sil-prob': {
          ...numberOption('--sil-prob', 'a number from 0 up and below 1', (value) => value >= 0 && value < 1),
          describe: 'The probability of silence between words',
          defaultDescription: '0.5',
        },
        'share-silence-phones': {
          ...trueOrFalse('share-silence-phones'),
          default: false,
          describe: 'true or false: give all silence phones the same distributions',
        },
        'num-sil-states': {
          // With two states, the first would have no way to the last.
          ...numberOption(
            '--num-sil-states',
            `1, or a whole number from 3 to ${MAX_STATES}`,
            (value) => value === 1 || isWholeIn(value, 3, MAX_STATES),
          ),
          default: 5,
          describe: "The states of a silence phone's HMM",
        },
        'num-nonsil-states': {
          ...numberOption('--num-nonsil-states', `a whole number from 1 to ${MAX_STATES}`, (value) =>
            isWholeIn(value, 1, MAX_STATES),
          ),
          default: 3,
          describe: "The states of any other phone's HMM",
        },
        'phone-symbol-table': { ...path, describe: "A model's phones.txt, whose numbers to keep" },
        'extra-word-disambig-syms': { ...path, describe: "A list of G's disambiguation symbols besides #0" },
        'num-extra-phone-disambig-syms': {
          ...numberOption(
            '--num-extra-phone-disambig-syms',
            `a whole number from 0 to ${MAX_EXTRA_SYMBOLS}`,
            (value) => isWholeIn(value, 0, MAX_EXTRA_SYMBOLS),
          ),
          default: 1,
          describe: 'How many symbols to add to those that words need',
        },
        'unk-fst': { ...path, hidden: true },
      })
      .config('config', 'A file of options, with lines such as sil_prob=0.3', readConfig)
      .example('$0 lang data/local/dict "<unk>" data/local/lang data/lang', ''),
  async handler(argv) {
    if (argv.unkFst)
      throw new InputError({
        cause: '--unk-fst is not supported',
        remedy: "Leave it out, or make this folder with Kaldi's prepare_lang.sh",
      });
    const { prepareLang } = await import('../pipeline/prepare-lang.js');
    const { lexicon, langPhones, disambig } = await prepareLang(argv, (problem) =>
      warn(describeProblem(problem)),
    );
    const counts = [
      plural(lexicon.pronunciations.size, 'pronunciation'),
      plural(langPhones.all.length, 'phone'),
      plural(disambig.length, 'disambiguation symbol'),
    ];
    print([`${argv.lang}: ${counts.join(', ')}`]);
  },
};

/** Kaldi runs this file as a shell script. Plain assignments, perhaps quoted or with a comment, are all that is taken here. */
function readConfig(file: string): Record<string, string> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new InputError({ file, cause: 'no such file' });
  const options: Record<string, string> = {};
  for (const [index, line] of readFileSync(file, 'utf8').split('\n').entries()) {
    const text = line.trim();
    if (text === '' || text.startsWith('#')) continue;
    const [, name, ...values] = /^(\w+)=(?:'([^']*)'|"([^"$`]*)"|([^\s'"$`;]*))(?:\s+#.*)?$/.exec(text) ?? [];
    if (name === undefined)
      throw new InputError({ file, line: index + 1, cause: `${quote(text)} is not a plain name=value` });
    options[name.replaceAll('_', '-')] = values.join('');
  }
  return options;
}

import type { CommandModule } from 'yargs';
import { describeProblem, InputError } from '../support/errors.js';
import { plural, quote, someOf } from '../support/text.js';
import { EXIT } from './failure.js';
import { wholeNumber } from './option-types.js';
import { print, warn } from './print.js';

/** How many of the words that get no guess are named. */
const MAX_NAMED = 100;

const encoding = {
  type: 'string',
  requiresArg: true,
  describe: 'The code page of text that is not Unicode',
} as const;

const trainCommand: CommandModule<object, { dictionary: string; out: string; encoding?: string }> = {
  command: 'train <dictionary>',
  describe: 'Learn from a dictionary how spellings are pronounced',
  builder: (parser) =>
    parser
      .positional('dictionary', {
        type: 'string',
        demandOption: true,
        describe: 'A file, or a Kaldi dict folder',
      })
      .options({
        out: {
          alias: 'o',
          type: 'string',
          demandOption: true,
          requiresArg: true,
          describe: 'The model to write',
        },
        encoding,
      })
      .example('$0 g2p train cmudict.dict --out english.g2p', ''),
  async handler({ dictionary, out, encoding }) {
    const { trainGuesser } = await import('../library/guesser.js');
    const { isSameFile } = await import('../pipeline/publish/contents.js');
    if (isSameFile(dictionary, out))
      throw new InputError({
        file: out,
        cause: 'the model would overwrite its dictionary',
        remedy: 'Write elsewhere',
      });
    const guesser = await trainGuesser(dictionary, {
      encoding,
      onWarning: (one) => warn(describeProblem(one)),
    });
    await guesser.save(out);
  },
};

const applyCommand: CommandModule<
  object,
  { model: string; words?: string; variants?: number; encoding?: string }
> = {
  command: 'apply <model> [words]',
  describe: "Print dictionary lines for words, each word's best first",
  builder: (parser) =>
    parser
      .positional('model', { type: 'string', demandOption: true, describe: 'What hclg g2p train wrote' })
      .positional('words', { type: 'string', describe: 'A file of words, or else standard input' })
      .options({
        variants: {
          ...wholeNumber('--variants', 1),
          describe: 'The most pronunciations to give a word',
          defaultDescription: '1',
        },
        encoding,
      })
      .example('$0 g2p apply english.g2p words.txt > new.dict', ''),
  async handler({ model, words: path, variants, encoding }) {
    const guesser = await (await import('../library/guesser.js')).readGuesser(model);
    const words = await readWords(path, encoding);
    const refused: string[] = [];
    for (const word of words) {
      const ways = guesser.guess(word, variants);
      if (ways.length === 0) refused.push(quote(word));
      print(ways.map((phones) => `${word} ${phones.join(' ')}`));
    }
    if (refused.length === 0) return;
    warn(
      `no guess is made for ${plural(refused.length, 'word')} with digits, signs or letters unlike the dictionary's: ${someOf(refused, MAX_NAMED)}`,
    );
    if (refused.length === words.size) process.exitCode = EXIT.failedCheck;
  },
};

/** Each word once. A number after a word is passed over, so that `missing-words.txt` and `words.txt` will do. */
async function readWords(path: string | undefined, encoding: string | undefined): Promise<Set<string>> {
  const { read } = await import('./fst/operation.js');
  const { forEachLine } = await import('../io/lines.js');
  const words = new Set<string>();
  await read(path, async (file) => {
    file.encoding = encoding;
    await forEachLine(file, (line) => {
      const isNumbered = line.numFields === 2 && !Number.isNaN(line.value(1));
      const fields = isNumbered ? [line.text(0)] : line.texts();
      if (fields.length > 1)
        file.diagnostics.warn('took each part for a word, on lines that have several', line.number, () =>
          quote(line.toString()),
        );
      for (const word of fields) words.add(word);
    });
    for (const warning of file.diagnostics.warnings()) warn(describeProblem(warning));
    if (words.size === 0) warn(`${file.path} has no words`);
  });
  return words;
}

export const g2pCommand: CommandModule = {
  command: 'g2p',
  describe: 'Guess pronunciations from spellings',
  builder: (parser) =>
    parser
      .usage('$0 g2p <command>\n\nGuesses pronunciations from spellings.')
      .command(trainCommand)
      .command(applyCommand)
      .example('$0 g2p train cmudict.dict --out english.g2p', '')
      .demandCommand(1, 'name a command: train or apply')
      .recommendCommands(),
  handler() {},
};

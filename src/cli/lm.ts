import { statSync } from 'node:fs';
import type { Argv, CommandModule } from 'yargs';
import type { ConversionOptions } from '../library/ngram-files.js';
import type { NgramModel, NgramOptions } from '../library/ngram-model.js';
import { countsOf, SMOOTHINGS } from '../lm/index.js';
import { describeProblem } from '../support/errors.js';
import { grouped, plural } from '../support/text.js';
import { nonNegative, numberList, wholeNumber } from './option-types.js';
import { describeCounts, mixingLines, print, printJson, pruningLines, warn } from './print.js';
import { UsageError } from './usage.js';

const load = async (): Promise<typeof NgramModel> => (await import('../library/ngram-model.js')).NgramModel;

const text = { type: 'string', requiresArg: true } as const;
const OUT = {
  out: { ...text, alias: 'o', demandOption: true, describe: 'The ARPA file to write; .gz is gzipped' },
} as const;
const READING = {
  language: {
    ...text,
    describe: 'Take text as typed in this language, such as en, and turn it into spoken words',
  },
  encoding: { ...text, describe: 'The code page of text that is not in Unicode' },
};
const SYMBOLS = {
  symbols: { ...text, describe: 'The words.txt of a G.carpa, or of a G.fst that has no table of its own' },
};
const ESTIMATION = {
  order: { ...wholeNumber('--order', 1), describe: 'The longest n-gram', defaultDescription: '3' },
  smoothing: { ...text, choices: SMOOTHINGS, describe: 'The method', defaultDescription: SMOOTHINGS[0] },
};
const MODEL = {
  type: 'string',
  demandOption: true,
  describe: 'ARPA, or any other n-gram model that a recipe takes',
} as const;

const train: CommandModule<object, NgramOptions & { texts: string[]; out: string; vocabulary?: string }> = {
  command: 'train <texts..>',
  describe: 'Estimate an n-gram model from text',
  builder: (parser) =>
    parser
      .positional('texts', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'A sentence to a line',
      })
      .options({
        ...OUT,
        ...ESTIMATION,
        vocabulary: {
          ...text,
          describe: "The model's words: a list, a words.txt or a dictionary. Others are counted as <unk>",
        },
        ...READING,
      })
      .example('$0 lm train notes.txt --language en --out lm.arpa', 'A trigram model of typed text'),
  async handler({ texts, out, ...options }) {
    requireOtherFile(out, [...texts, options.vocabulary]);
    await save(await (await load()).train(texts, options), out);
  },
};

const mix: CommandModule<
  object,
  NgramOptions & { parts: string[]; out: string; weights?: number[]; heldOut?: string }
> = {
  command: 'mix <parts..>',
  describe: 'Interpolate n-gram models and texts',
  builder: (parser) =>
    parser
      .positional('parts', { type: 'string', array: true, demandOption: true, describe: 'Models or texts' })
      .options({
        ...OUT,
        weights: {
          ...numberList('--weights'),
          describe: 'One for each part, such as 0.8,0.2; by default tuned',
        },
        'held-out': { ...text, describe: 'A text to tune on; by default the smallest among the parts' },
        ...ESTIMATION,
        ...READING,
        ...SYMBOLS,
      })
      .example('$0 lm mix big.arpa notes.txt --out lm.arpa', 'Adapt a model to a text'),
  async handler({ parts, out, weights, ...options }) {
    if (parts.length < 2) throw new UsageError('a mixture needs two parts or more');
    if (weights && weights.length !== parts.length)
      throw new UsageError(`--weights has ${plural(weights.length, 'number')} for ${parts.length} parts`);
    requireOtherFile(out, [...parts, options.heldOut, options.symbols]);
    const weighted = parts.map((path, k) => ({ path, weight: weights?.[k] }));
    await save(await (await load()).mix(weighted, options), out);
  },
};

const prune: CommandModule<
  object,
  NgramOptions & { model: string; out: string; threshold?: number; ngrams?: number }
> = {
  command: 'prune <model>',
  describe: 'Drop the n-grams that matter least',
  builder: (parser) =>
    parser
      .positional('model', MODEL)
      .options({
        ...OUT,
        threshold: {
          ...nonNegative('--threshold'),
          describe: 'Drop those whose loss raises perplexity by no more than this share',
        },
        ngrams: { ...wholeNumber('--ngrams', 0), describe: 'Keep at most this many' },
        encoding: READING.encoding,
        ...SYMBOLS,
      })
      .example('$0 lm prune big.arpa --threshold 1e-7 --out lm.arpa', "As SRILM's ngram -prune 1e-7"),
  async handler({ model, out, threshold, ngrams, ...options }) {
    if ((threshold === undefined) === (ngrams === undefined))
      throw new UsageError('give either --threshold or --ngrams');
    requireOtherFile(out, [model, options.symbols]);
    const whole = await (await load()).read(model, options);
    await save(whole.prune(threshold === undefined ? { ngrams: ngrams as number } : { threshold }), out);
  },
};

const perplexity: CommandModule<object, NgramOptions & { model: string; text: string; json?: boolean }> = {
  command: 'perplexity <model> <text>',
  describe: 'Tell how well an n-gram model predicts a text',
  builder: (parser) =>
    parser
      .positional('model', MODEL)
      .positional('text', { type: 'string', demandOption: true, describe: 'A sentence to a line' })
      .options({ ...READING, ...SYMBOLS, json: { type: 'boolean', describe: 'Print JSON' } })
      .example('$0 lm perplexity lm.arpa test.txt', 'Lower is better'),
  async handler({ model: path, text: textPath, json, ...options }) {
    const model = await (await load()).read(path, options);
    const { warnings, ...result } = await model.perplexity(textPath, options);
    for (const warning of [...model.warnings, ...warnings]) warn(warning);
    const { sentences, words, unknownWords } = result;
    if (2 * unknownWords > words)
      warn(
        'the model lacks most of the words, so the figure means little. For text as typed, give --language',
      );
    if (json) printJson(result);
    else
      print([
        `perplexity ${result.perplexity.toFixed(2)} on ${plural(words, 'word')} in ${plural(sentences, 'sentence')}, leaving out ${grouped(unknownWords)} that the model lacks`,
      ]);
  },
};

const convert: CommandModule<object, ConversionOptions & { model: string; out: string }> = {
  command: 'convert <model>',
  describe: "Write an n-gram model as ARPA, or as Kaldi's G.fst or G.carpa",
  builder: (parser) =>
    parser
      .positional('model', MODEL)
      .options({
        out: { ...OUT.out, describe: 'Ends in .fst, in .carpa, or for ARPA in anything else' },
        words: { ...text, describe: "The words.txt that numbers the result's words" },
        symbols: { ...SYMBOLS.symbols, defaultDescription: 'that of --words' },
        encoding: READING.encoding,
      })
      .example('$0 lm convert lm.arpa.gz --words lang/words.txt --out lang/G.fst', "As Kaldi's format_lm.sh"),
  async handler({ model, out, ...options }) {
    requireOtherFile(out, [model, options.words, options.symbols]);
    const { convertNgrams } = await import('../library/ngram-files.js');
    const { trie, warnings } = await convertNgrams(model, out, options);
    for (const warning of warnings) warn(describeProblem(warning));
    print([`${out}: from ${describeCounts(countsOf(trie))}`]);
  },
};

async function save(model: NgramModel, out: string): Promise<void> {
  for (const warning of model.warnings) warn(warning);
  await model.write(out);
  print([
    `${out}: ${describeCounts(model.counts)}`,
    ...mixingLines(model.mixing),
    ...pruningLines(model.pruning),
  ]);
}

export const lmCommand: CommandModule = {
  command: 'lm',
  describe: 'Train, mix, prune, measure and convert n-gram models',
  builder: (parser: Argv) =>
    parser
      .usage('$0 lm <command>')
      .command(train)
      .command(mix)
      .command(prune)
      .command(perplexity)
      .command(convert)
      .example('$0 lm train notes.txt --out lm.arpa', 'A trigram model of a text')
      .demandCommand(1, 'name a command'),
  handler() {},
};

/** Refuses to write over one of a command's own inputs, under whatever name. */
function requireOtherFile(out: string, inputs: (string | undefined)[]): void {
  const identityOf = (path: string): string | undefined => {
    try {
      const found = statSync(path, { bigint: true });
      return found.isFile() ? `${found.dev} ${found.ino}` : undefined;
    } catch {
      // Reading or writing it will say what is wrong.
      return undefined;
    }
  };
  const target = identityOf(out);
  if (target && inputs.some((path) => path !== undefined && identityOf(path) === target))
    throw new UsageError(`${out} is an input, and would be lost`, 'Write elsewhere');
}

import * as z from 'zod';
import { SMOOTHINGS } from '../lm/index.js';

// In JSON, the \t of a Windows path such as .\text is a tab, so control characters are refused.
const path = z
  .string()
  .min(1)
  .refine((text) => !/\p{Cc}/u.test(text), 'a backslash has made a control character. Write paths with /');
const encoding = z
  .string()
  .optional()
  .describe('The code page of text that is not in Unicode, such as "windows-1252"');
const probability = z.number().min(0).lt(1);
const factor = z.number().positive().max(1e6);
const scale = z.number().min(0).max(1e6);

/** The components and stages that a build can keep as files, in the order it makes them. */
const KEEPABLE = [
  'G',
  'P',
  'push-G',
  'det-PG',
  'push-PG',
  'min-PG',
  'C',
  'CPG',
  'H',
  'det-HCPG',
  'push-HCPG',
  'min-HCPG',
  'N',
] as const;

const grammarFile = z.strictObject({
  path: path.describe(
    'An ARPA file, a Sphinx .lm.bin, JSGF, SRGS, a Sphinx FSG, a list of phrases, or an FST',
  ),
  encoding,
  format: z
    .enum(['arpa', 'jsgf', 'srgs', 'fsg', 'phrases', 'json', 'fst'])
    .optional()
    .describe('Only where the content would mislead'),
  rule: z
    .string()
    .optional()
    .describe('The JSGF or SRGS rule to build; by default the root, or all the public ones'),
  symbols: path.optional().describe('The words.txt of an FST whose labels are numbers'),
});

const hasOneOf = (...keys: string[]) =>
  [
    (value: object) =>
      keys.filter((key) => (value as Record<string, unknown>)[key] !== undefined).length === 1,
    `needs exactly one of ${keys.join(', ')}`,
  ] as const;
const phrase = z.string().regex(/[^\t-\r ]/, 'expected at least one word');

const addition = z
  .strictObject({
    words: phrase.describe('A word or a phrase'),
    probability: z.number().gt(0).lt(1).optional().describe('Its unigram probability'),
    boost: factor.optional().describe('Multiplies the probability that it has'),
  })
  .refine(...hasOneOf('probability', 'boost'));

const slot = grammarFile
  .partial()
  .extend({
    phrases: z.array(phrase).optional().describe('Its entries, all equally likely'),
    separate: z
      .boolean()
      .optional()
      .describe('Build it as a graph of its own, which can be rebuilt or switched alone'),
    extra: z
      .array(path)
      .optional()
      .describe('More dictionaries, as in "lexicon.extra", whose changes rebuild only this slot'),
    enabled: z.boolean().optional().describe('false leaves out every sentence with this slot'),
  })
  .refine(...hasOneOf('path', 'phrases'));

const prune = z
  .strictObject({
    threshold: z
      .number()
      .min(-1)
      .optional()
      .describe('Drop n-grams whose loss would raise perplexity by no more than this share'),
    ngrams: z.int().min(0).optional().describe('Keep at most this many n-grams'),
    maxArcs: z.int().positive().optional().describe('Keep as many as fit in a graph of this many arcs'),
    maxBytes: z.int().positive().optional().describe('Keep as many as fit in a graph file of this size'),
    order: z.int().min(1).optional().describe('After pruning, drop the n-grams of more words than this'),
  })
  .refine(...hasOneOf('threshold', 'ngrams', 'maxArcs', 'maxBytes'));

const estimation = {
  order: z.int().min(1).max(64).optional().describe('Of the n-gram model of a text; 3 by default'),
  smoothing: z
    .enum(SMOOTHINGS)
    .optional()
    .describe('Of the n-gram model of a text; by default kneser-ney, or in a mixture what predicts best'),
};

const ingredient = z.strictObject({
  path: path.describe('An n-gram model, or a text'),
  encoding,
  format: z.enum(['arpa', 'text', 'fst']).optional().describe('Only where the content would mislead'),
  symbols: grammarFile.shape.symbols,
  weight: z.number().gt(0).lt(1).optional().describe('Its share of the mixture; tuned by default'),
  ...estimation,
});

const rejection = z.strictObject({
  by: z
    .enum(['phones', 'garbage'])
    .optional()
    .describe(
      "A loop of all the phones, or the dictionary's garbage word; the latter if it has [unk], but for phrases and rules with the target vosk",
    ),
  cost: z
    .number()
    .min(0)
    .max(50)
    .optional()
    .describe('Of each phone of [unk]. Higher accepts more speech, and lower rejects more'),
});

const grammar = grammarFile.extend({
  format: z
    .enum([...grammarFile.shape.format.unwrap().options, 'text'])
    .optional()
    .describe(
      '"text" for sentences to estimate an n-gram model from; others only where the content would mislead',
    ),
  ...estimation,
  mix: z.array(ingredient).optional().describe('N-gram models or texts to interpolate with this one'),
  heldOut: path
    .optional()
    .describe('A text to tune the weights of "mix" on; by default parts of its smallest text'),
  backOff: z
    .enum(['epsilon', 'exact'])
    .optional()
    .describe('With "exact" a sentence costs just what the n-gram model says, in a larger graph'),
  reject: z
    .union([z.boolean(), rejection])
    .optional()
    .describe('Speech outside the grammar comes out as [unk]'),
  language: z
    .string()
    .optional()
    .describe('Such as "en": how capitals, punctuation and numbers in a text or a list become spoken words'),
  sides: z
    .enum(['output', 'both'])
    .optional()
    .describe('Of an FST: "both" hears its input side and writes its output side, as Kaldi does'),
  units: z
    .enum(['words', 'tokens', 'nemo'])
    .optional()
    .describe(
      "Whether it is over words, a CTC model's tokens, or NeMo's characters for them; told from the content",
    ),
  add: z
    .array(addition)
    .optional()
    .describe('Words and phrases to add to an n-gram model, or to make likelier'),
  slots: z
    .record(z.string(), slot)
    .optional()
    .describe('Words of the grammar, such as $CONTACT, and what fills them'),
  rescore: z
    .strictObject({
      path: path.describe('An n-gram model, such as an ARPA file or a G.carpa'),
      encoding,
      format: z.enum(['arpa', 'carpa', 'fst']).optional().describe('Only where the content would mislead'),
      symbols: path.optional().describe('The words.txt of a G.carpa or a G.fst'),
    })
    .optional()
    .describe("The n-gram model of Vosk's second pass, before texts and added words are mixed into it"),
  prune: prune.optional().describe('Relative-entropy pruning of an n-gram model'),
  maxLostMass: z
    .number()
    .min(0)
    .max(1)
    .default(0.75)
    .describe('Stop if words with no pronunciation hold more than this share of the unigram probability'),
});

const silence = z.strictObject({
  phone: z.string().optional().describe('The silence phone; a Kaldi dict folder names its own'),
  probability: probability.default(0.5).describe('Of silence after a word; 0 turns optional silence off'),
  startProbability: probability.optional().describe('Of silence at the start, if it differs'),
  endFactorAfterSilence: factor.optional().describe('Multiplies the probability of ending after silence'),
  endFactorAfterWord: factor
    .optional()
    .describe('Multiplies the probability of ending straight after a word'),
});

const lexicon = z.strictObject({
  path: path
    .optional()
    .describe('A dictionary file, or a Kaldi dict folder; a CTC or Vosk model can do without'),
  encoding,
  extra: z.array(path).optional().describe('More dictionaries, whose new words are numbered last'),
  guess: z
    .union([z.boolean(), z.literal('texts')])
    .optional()
    .describe(
      'Guess the pronunciations that the dictionary lacks; with "texts", only for words of the grammar\'s texts',
    ),
  spell: z
    .union([z.boolean(), z.strictObject({ prefix: z.string().optional(), suffix: z.string().optional() })])
    .optional()
    .describe(
      'Spell the words that the dictionary lacks by their characters, perhaps with a token before or after',
    ),
  pieces: path
    .optional()
    .describe('A SentencePiece model that cuts the words that the dictionary lacks into tokens'),
  rules: path.optional().describe('Lines of A -> B / LEFT _ RIGHT that rewrite the pronunciations'),
  silence: silence.optional().describe('Optional silence at the start and after each word'),
  ignoreCase: z.boolean().default(false).describe('Match words and phones whatever their letter case'),
  normalizeUnicode: z
    .boolean()
    .default(false)
    .describe('Match words and phones whatever their Unicode normal form'),
  stripStress: z.boolean().default(false).describe('Drop the stress digit from phones that the model lacks'),
});

const model = z.strictObject({
  format: z.enum(['inventory', 'sphinx', 'kaldi', 'vosk', 'ctc']),
  path: path.describe('An inventory file, a tokens.txt, or the folder of a Sphinx, Kaldi or Vosk model'),
  encoding,
  phones: path.optional().describe("A Kaldi model's phones.txt, if it lies elsewhere"),
  blank: z
    .union([z.string(), z.int().min(0)])
    .optional()
    .describe("A CTC model's blank token, by name or id, if it is unusual or not listed"),
  language: z.string().optional().describe('Which vocabulary of a multilingual vocab.json, such as "eng"'),
  topology: z.enum(['standard', 'compact']).optional().describe('For a CTC model; standard by default'),
});

const outputFor = <Target extends string>(targets: Target[]) =>
  z.strictObject({
    target: z
      .enum(targets)
      .optional()
      .describe('The decoder to write for; kaldi for a Kaldi model, or else pdf'),
    selfLoopScale: scale.optional().describe('1 for a chain model, or else 0.1'),
    transitionScale: scale.default(1),
    selfLoops: z.boolean().default(true).describe('Whether to add the self-loops'),
    push: z
      .enum(['log', 'tropical', 'none'])
      .default('log')
      .describe('The semiring that weights are pushed in'),
    words: path.optional().describe('A words.txt whose numbers must be kept'),
    fstType: z.enum(['const', 'vector']).optional().describe('The OpenFst type of the graph file'),
    aligned: z.boolean().optional().describe('Align a const file, so that a decoder can map it into memory'),
    copies: z
      .array(z.enum(['text', 'native']))
      .default([])
      .describe('Other forms to write the graph in'),
    keep: z
      .union([z.boolean(), z.array(z.enum(KEEPABLE))])
      .default(false)
      .describe('The components and stages to write under stages/, or true for all'),
  });

/** The schema of a recipe whose `output.target` is one of `targets`. */
export const recipeSchemaFor = <Target extends string>(targets: Target[]) =>
  z
    .strictObject({
      $schema: z.string().optional(),
      description: z.string().optional().describe('A note for readers of the recipe'),
      grammar,
      lexicon: lexicon.prefault({}),
      model,
      output: outputFor(targets).prefault({}),
    })
    .check(({ value: { grammar, lexicon, model, output }, issues }) => {
      const refuse = (section: string, key: string, input: unknown, message: string): void =>
        void issues.push({ code: 'custom', path: [section, key], input, message });
      const { guess, spell, pieces } = lexicon;
      if (lexicon.path === undefined && !spell && !['ctc', 'vosk'].includes(model.format))
        refuse('lexicon', 'path', undefined, 'missing');
      if (pieces !== undefined && spell) {
        const message = 'words are either cut into pieces or spelled. Leave out "lexicon.spell"';
        refuse('lexicon', 'pieces', pieces, message);
      }
      if (output.aligned && output.fstType === 'vector')
        refuse('output', 'aligned', true, 'only a const file can be aligned. Leave out "output.fstType"');
      const { format, mix = [], heldOut } = grammar;
      if (mix.length === 0 && heldOut !== undefined)
        refuse('grammar', 'heldOut', heldOut, 'there is no "grammar.mix" to tune');
      for (const key of format === 'text' || mix.length > 0 ? [] : (['order', 'smoothing'] as const))
        if (grammar[key] !== undefined)
          refuse('grammar', key, grammar[key], 'it is for a text. Set "grammar.format" to "text"');
      const isSpelled = spell || (model.format === 'ctc' && lexicon.path === undefined);
      if (guess && (isSpelled || pieces !== undefined || (grammar.units ?? 'words') !== 'words')) {
        const message = 'words that are spelled or cut into pieces need no guess. Leave it out';
        refuse('lexicon', 'guess', guess, message);
      }
      // A CTC graph writes each word on a token's frame, so it cannot write a word for which nothing is heard.
      const obstacle = grammar.slots ? 'slots' : model.format === 'ctc' && 'a CTC model';
      if (grammar.sides === 'both' && obstacle)
        refuse('grammar', 'sides', 'both', `"both" cannot be used with ${obstacle}`);
    });

export type RecipeSchema<Target extends string = string> = ReturnType<typeof recipeSchemaFor<Target>>;
/** A recipe with its defaults filled in and its paths resolved. */
export type Recipe = z.output<RecipeSchema> & {
  /** The build sets `part` when it makes one part of a graph. Without it, a separate slot is built in like any other. */
  grammar: { part?: { slot?: string; key?: string } };
};
export type GrammarFile = Pick<Recipe['grammar'], keyof z.output<typeof grammarFile> | 'sides'>;

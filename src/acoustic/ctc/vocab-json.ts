import { dirname } from 'pathe';
import * as z from 'zod';
import type { InputFile } from '../../io/input-file.js';
import type { Inputs } from '../../io/inputs.js';
import { readJson } from '../../io/json.js';
import { nearest, plural, quote, someOf } from '../../support/text.js';
import { FAIRSEQ_SPECIALS, SPACE_TOKEN, TokenTable, USUAL_BLANKS } from './token-table.js';

const ids = z.record(z.string(), z.int().min(0));
const labels = z.array(z.string());
const token = z.union([z.string(), z.object({ content: z.string() }).transform(({ content }) => content)]);

/** Another kind of model may have files of these names, so what does not fit is passed over. */
const lenient = <T extends z.ZodType>(schema: T) => schema.optional().catch(undefined);
const tokenizerConfig = z.object({
  pad_token: lenient(token),
  word_delimiter_token: lenient(token),
  target_lang: lenient(z.string()),
  added_tokens_decoder: lenient(z.record(z.string().regex(/^\d+$/), token)),
});
const modelConfig = z.object({
  architectures: lenient(labels),
  pad_token_id: lenient(z.int()),
  vocab_size: lenient(z.int()),
});

/**
 * Reads Hugging Face's `vocab.json`, with the files that its tokenizer and model keep beside it. A JSON array of tokens
 * is read too, bare or as the `labels` of pyctcdecode's `alphabet.json`.
 */
export async function readVocabJson(file: InputFile, inputs: Inputs, language?: string): Promise<TokenTable> {
  const beside = async <T>(name: string, schema: z.ZodType<T>): Promise<T | undefined> => {
    const path = inputs.find(dirname(file.path), name);
    return path === undefined
      ? undefined
      : inputs.read(`model/${name}`, path, (other) => readJson(other, schema));
  };
  const { diagnostics } = file;
  const table = new TokenTable('json', diagnostics);
  const content = await readJson(file, z.unknown());
  const list = labels.safeParse((content as { labels?: unknown } | null)?.labels ?? content).data;
  if (list) {
    for (const [id, name] of list.entries()) table.add(nameOf(name), id);
    return table;
  }

  const tokenizer = (await beside('tokenizer_config.json', tokenizerConfig)) ?? {};
  const model = (await beside('config.json', modelConfig)) ?? {};
  let vocabulary = ids.safeParse(content).data;
  if (!vocabulary) {
    const byLanguage = z.record(z.string(), ids).safeParse(content).data ?? refuse(file, content);
    table.language = chooseLanguage(file, Object.keys(byLanguage), language, tokenizer.target_lang);
    vocabulary = byLanguage[table.language];
  }
  for (const [name, id] of Object.entries(vocabulary)) table.add(nameOf(name), id);

  const added = [
    ...Object.entries((await beside('added_tokens.json', ids)) ?? {}),
    ...Object.entries(tokenizer.added_tokens_decoder ?? {}).map(([id, name]) => [name, Number(id)] as const),
  ];
  for (const [name, id] of added) {
    // A tokenizer adds <s> and </s> whether or not the model has outputs for them.
    const isScored = id < (model.vocab_size ?? Infinity);
    if (isScored && !table.tokens.has(id) && !table.idOf.has(nameOf(name))) table.add(nameOf(name), id);
  }

  const listed = (name: string | undefined): string | undefined =>
    name !== undefined && table.idOf.has(nameOf(name)) ? nameOf(name) : undefined;
  // The model is trained with `pad_token_id` for its blank. That is 0 if it was never set, whatever token 0 is.
  const trained = table.tokens.get(model.pad_token_id ?? -1) ?? '';
  const padding = tokenizer.pad_token === '<pad>' ? undefined : listed(tokenizer.pad_token);
  table.blank = [...USUAL_BLANKS, FAIRSEQ_SPECIALS[0]].includes(trained) ? trained : padding;
  table.separator = listed(tokenizer.word_delimiter_token);
  const { architectures = [] } = model;
  if (architectures.length > 0 && architectures.every((name) => /ForConditional|Seq2Seq|LM/.test(name))) {
    const cause = `the config.json beside it describes a ${quote(architectures[0])}, which is not a CTC model`;
    diagnostics.fatal(undefined, cause, 'Use a model such as Wav2Vec2ForCTC');
  }
  return table;
}

function refuse({ diagnostics }: InputFile, content: unknown): never {
  const [key] = ids.safeParse(content).error?.issues[0].path ?? [];
  const fault = key === undefined ? '' : `, and ${quote(String(key))} has no whole number`;
  const cause = `expected tokens with their ids, as in {"a": 1}${fault}`;
  return diagnostics.fatal(undefined, cause, "Name the model's vocab.json");
}

/** MMS has a vocabulary for each of its languages. */
function chooseLanguage({ diagnostics }: InputFile, known: string[], named?: string, usual?: string): string {
  const language = named ?? (known.length === 1 ? known[0] : usual);
  const choice = `${plural(known.length, 'language')}: ${someOf(known.map(quote))}`;
  if (language === undefined) {
    const remedy = 'Name one in "model.language", or as "target_lang" in a tokenizer_config.json beside it';
    diagnostics.fatal(undefined, `it has a vocabulary for each of ${choice}`, remedy);
  } else if (!known.includes(language)) {
    const meant = nearest(language, known);
    const remedy = meant ? `Did you mean ${quote(meant)}?` : `It has ${choice}`;
    diagnostics.fatal(undefined, `it has no vocabulary for the language ${quote(language)}`, remedy);
  } else if (named === undefined && known.length > 1) {
    const kind =
      'it has several languages and "model.language" is not set, so that of tokenizer_config.json is taken';
    diagnostics.warn(kind, undefined, () => quote(language));
  }
  return language as string;
}

/** Makes a token safe for a table that is separated by white space. pyctcdecode's blank is the empty string. */
function nameOf(token: string): string {
  if (token === '') return '<blank>';
  if (token === ' ') return SPACE_TOKEN;
  const hex = (space: string): string => space.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  return token.replace(/[\0- ]/g, (space) => `<U+${hex(space)}>`);
}

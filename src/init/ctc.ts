import { join, posix } from 'node:path';
import {
  FAIRSEQ_NAME,
  findBlank,
  findLetterCase,
  findSeparator,
  findUnits,
  isSpecial,
  isWordPiece,
  readTokens,
  TOKEN_FILES,
  type TokenTable,
  WORD_MARK,
} from '../acoustic/index.js';
import { Inputs, type Reader, readFileWith } from '../io/inputs.js';
import { PIECE_TYPE, readPieceModel } from '../lexicon/index.js';
import { DISK } from '../pipeline/disk/disk.js';
import { InputError } from '../support/errors.js';
import { grouped, quote, someOf, splitWords } from '../support/text.js';

const DICTIONARY_NAME = /\.dict?(\.gz)?$|(^|\/)lexiconp?\.(txt|lst)(\.gz)?$/;
/** A file belongs to the model if this share of its symbols are the model's tokens. More would miss an untidy one. */
const FITTING_SHARE = 0.9;
/** The standard topology can grow with the square of the tokens, so a model with more gets the compact one. */
const MAX_STANDARD_TOKENS = 1000;

/** A folder's files, the tokens that were found among them, and the notes so far. */
interface Survey {
  folder: string;
  files: string[];
  table: TokenTable;
  notes: string[];
}

/** Whether a file has one of the names that CTC models give their tokens. */
export function isTokenFile(path: string): boolean {
  return rankOf(path) !== Infinity;
}

/** Ranks a file by how surely its name marks a list of tokens, the surest lowest. */
function rankOf(path: string): number {
  const name = posix.basename(path).replace(/\.gz$/, '');
  if (TOKEN_FILES.includes(name)) return TOKEN_FILES.indexOf(name);
  const isLikely =
    FAIRSEQ_NAME.test(name) || /[-_.](tokens|units)\.txt$|\.vocab$|^lang_char\.txt$/.test(name);
  return isLikely ? TOKEN_FILES.length : Infinity;
}

/**
 * The sections of a recipe for the CTC model in `folder`, if it has one, and sentences that say what was chosen and why.
 * `files` and `grammar` are relative to the folder, with the shallowest files first.
 */
export async function ctcRecipe(
  folder: string,
  files: string[],
  grammar: string,
): Promise<{ lexicon: object; model: object; output?: object; notes: string[] } | undefined> {
  const candidates = files.filter(isTokenFile).sort((a, b) => rankOf(a) - rankOf(b));
  let failure: InputError | undefined;
  for (const path of candidates) {
    const table = await readTokens(new Inputs(DISK), { path: join(folder, path) }).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      // A file with a less sure name may well be something else.
      if (rankOf(path) < TOKEN_FILES.length) failure ??= error;
    });
    if (!table || !isOfCtcModel(table)) continue;
    const others = candidates.filter((other) => other !== path).map(quote);
    const also = others.length > 0 ? ` There is also ${someOf(others)}.` : '';
    const notes = [`The model is CTC, with ${grouped(table.tokens.size)} tokens in ${quote(path)}.${also}`];
    const survey = { folder, files, table, notes };
    return { model: modelFor(path, survey), lexicon: await lexiconFor(grammar, survey), notes };
  }
  if (failure) throw failure;
  return undefined;
}

/** A language model's list of words can have such a name too. */
function isOfCtcModel(table: TokenTable): boolean {
  const tokens = [...table.idOf.keys()];
  if (table.form === 'ids' || findBlank(table).blank !== undefined || tokens.some(isWordPiece)) return true;
  return mostly(tokens, (token) => isSpecial(token) || [...token].length === 1);
}

function modelFor(path: string, { table, notes }: Survey): object {
  const { blank, rival } = findBlank(table);
  const { language, nextId, tokens } = table;
  // A build finds a blank that is listed under a usual name, so the recipe need name only one that is not listed.
  const unlisted = blank === undefined && tokens.has(0) && !table.idOf.has('_') ? nextId : undefined;
  if (rival !== undefined)
    notes.push(
      `The blank is taken to be ${quote(blank as string)}, but may be ${quote(rival)}: set "model.blank".`,
    );
  else if (blank !== undefined) notes.push(`Its blank is ${quote(blank)}.`);
  else if (unlisted === undefined) notes.push('No token has a usual name for the blank: set "model.blank".');
  else {
    notes.push(
      `It lists no blank, so that is taken to follow the last token, as in NeMo and DeepSpeech. If the model does not have ${grouped(nextId + 1)} outputs, correct "model.blank".`,
    );
  }
  if (language !== undefined)
    notes.push(`Its vocabulary for ${quote(language)} is used; "model.language" chooses another.`);
  const topology = tokens.size > MAX_STANDARD_TOKENS ? 'compact' : undefined;
  if (topology) notes.push('The topology is compact, which keeps the graph small with so many tokens.');
  return defined({ format: 'ctc', path, language, blank: unlisted, topology });
}

async function lexiconFor(grammar: string, survey: Survey): Promise<object> {
  const { folder, table, notes } = survey;
  const unigrams = (await firstLines(join(folder, grammar), /\\1-grams:(.*?)(?:\n\\|$)/s)).map(
    ([, word]) => word,
  );
  if (findUnits(unigrams.filter(Boolean), table.idOf) !== 'words') {
    notes.push('The grammar is over the tokens themselves, so it needs no dictionary.');
    return {};
  }
  const tokens = [...table.idOf.keys()];
  const hasPieces = tokens.some(isWordPiece);
  const letterCase = findLetterCase(tokens);
  const pieces = hasPieces ? await findPieceModel(survey) : undefined;
  const dictionary = pieces === undefined ? await findDictionary(survey) : undefined;
  if (pieces !== undefined)
    notes.push(`The tokens are word pieces, and ${quote(pieces)} cuts words into them.`);
  else if (dictionary)
    notes.push(`The dictionary is ${quote(dictionary.path)}, which is written in these tokens.`);
  else if (!hasPieces)
    notes.push('Words are spelled by their letters, since no dictionary is in these tokens.');
  else {
    notes.push(
      'The tokens are word pieces, but their SentencePiece model is not here, so words are spelled letter by letter and will be recognized badly. Name it in "lexicon.pieces".',
    );
  }
  const isSpelled = pieces === undefined && !dictionary;
  const separator = table.separator ?? findSeparator(tokens);
  const silence = separator === undefined || dictionary?.symbols.includes(separator) ? undefined : separator;
  if (silence !== undefined) notes.push(`The token ${quote(silence)} may come between words.`);
  const ignoreCase = letterCase !== undefined && !dictionary;
  if (ignoreCase) notes.push(`The tokens are all in ${letterCase} case, so the words' case is ignored.`);
  const spell = hasPieces && table.idOf.has(WORD_MARK) ? { prefix: WORD_MARK } : true;
  return defined({
    path: dictionary?.path,
    pieces,
    spell: isSpelled ? spell : undefined,
    silence: silence && { phone: silence },
    ignoreCase: ignoreCase || undefined,
  });
}

/** The first SentencePiece model whose pieces are these tokens. SpeechBrain calls its own `tokenizer.ckpt`. */
async function findPieceModel({ folder, files, table }: Survey): Promise<string | undefined> {
  for (const path of files.filter((name) => /\.(model|spm)$|(^|\/)tokenizer\.ckpt$/.test(name))) {
    const model = await tryToRead(join(folder, path), readPieceModel);
    const pieces = model?.pieces.filter(({ type }) => type === PIECE_TYPE.normal) ?? [];
    if (mostly(pieces, ({ piece }) => table.idOf.has(piece))) return path;
  }
  return undefined;
}

/** The first dictionary that is written in these tokens. */
async function findDictionary(survey: Survey): Promise<{ path: string; symbols: string[] } | undefined> {
  const { folder, files, table } = survey;
  for (const path of files.filter((name) => DICTIONARY_NAME.test(name))) {
    const fields = (await firstLines(join(folder, path), /(.*)/s)).flatMap((line) => line.slice(1));
    const symbols = fields.filter((field) => table.idOf.has(field) || Number.isNaN(Number(field)));
    if (mostly(symbols, (symbol) => table.idOf.has(symbol))) return { path, symbols };
  }
  return undefined;
}

/** The fields of the lines that `section` captures in the beginning of a file, which is enough to judge it by. */
async function firstLines(path: string, section: RegExp): Promise<string[][]> {
  const head = await tryToRead(path, async (file) =>
    file.head.toString('utf8', 0, file.head.lastIndexOf('\n')),
  );
  return (section.exec(head ?? '')?.[1] ?? '').split('\n').map(splitWords);
}

/** Gives nothing for a file that cannot be read. If the recipe names it, the build will say what is wrong. */
function tryToRead<T>(path: string, reader: Reader<T>): Promise<T | undefined> {
  return readFileWith(DISK, path, reader).catch((error) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });
}

function mostly<T>(items: T[], test: (item: T) => boolean): boolean {
  return items.length > 0 && items.filter(test).length >= FITTING_SHARE * items.length;
}

function defined(section: object): object {
  return Object.fromEntries(Object.entries(section).filter(([, value]) => value !== undefined));
}

import { type FstColumns, PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import { beginReading, type ReadContext, type ReadRequest, readTask } from '../io/read-tasks.js';
import { type ArpaBlock, type BlockWorkers, parseArpaBlock } from '../lm/index.js';
import type { Pool } from '../threads/team.js';
import { type Grammar, type GrammarOptions, readAnyGrammar } from './formats/all.js';
import type { WordGraph } from './word-graph.js';

/** A grammar as it goes between threads, which an object with methods cannot do. */
type PlainGrammar =
  Exclude<Grammar, WordGraph> | (Omit<WordGraph, 'fst'> & { columns: Omit<FstColumns, 'semiring'> });

type GrammarRequest = ReadRequest & GrammarOptions;

/**
 * From this size several workers parse the file. One worker reads a smaller file while the dictionary loads. Of the
 * gzipped English models, the medium one (3.7 MB) gains nothing from more workers, and the full one (29 MB) does.
 */
export const SHARED_FROM_BYTES = 8_000_000;
/** Parsing costs about three times as much as unzipping, which is not shared, so more would only wait. */
const MAX_WORKERS = 4;

export const readGrammarTask = readTask('read grammar', async (file, request: GrammarRequest) =>
  toPlain(await readAnyGrammar(file, request)),
);
export const PARSE_ARPA_BLOCK = {
  name: 'parse ARPA block',
  run: async (block: ArpaBlock) => parseArpaBlock(block),
};

/**
 * Starts reading a grammar file. The function returned waits for it. A large one is read only then, by the calling
 * thread, with the workers to parse its n-grams.
 */
export function beginGrammarFile(request: GrammarRequest, context: ReadContext): () => Promise<Grammar> {
  const { role, path, encoding, symbols } = request;
  const { inputs, pool } = context;
  const isLarge = (inputs.files.placeAt(path)?.bytes ?? 0) >= SHARED_FROM_BYTES;
  // A table of symbols cannot go to a worker.
  if (!isLarge && !symbols) {
    const finish = beginReading(readGrammarTask(inputs.files), request, context);
    return async () => fromPlain(await finish());
  }
  const workers = isLarge ? workersOf(pool) : undefined;
  return () => inputs.read(role, path, (file) => readAnyGrammar(file, request, workers), encoding);
}

function workersOf(pool: Pool): BlockWorkers {
  const count = Math.min(pool.size - 1, MAX_WORKERS);
  pool.prepare(count + 1);
  return { count, parse: (block) => pool.send(PARSE_ARPA_BLOCK, block, true, count)() };
}

function toPlain(grammar: Grammar): PlainGrammar {
  if (!('fst' in grammar)) return grammar;
  const { fst, ...names } = grammar;
  const { start, finalWeight, firstArc, input, output, weight, next } = fst;
  return { ...names, columns: { start, finalWeight, firstArc, input, output, weight, next } };
}

function fromPlain(grammar: PlainGrammar): Grammar {
  if (!('columns' in grammar)) return grammar;
  const { columns, ...names } = grammar;
  return { ...names, fst: new PackedFst({ ...columns, semiring: TROPICAL }) };
}

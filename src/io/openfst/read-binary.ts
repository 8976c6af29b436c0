import type { LabelledFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import { grown, MAX_LENGTH } from '../../support/arrays.js';
import { ByteCursor } from '../bytes.js';
import { findFault } from '../fst-faults.js';
import type { InputFile } from '../input-file.js';
import { isIndex } from '../line.js';
import { readCompactBody } from './compact.js';
import { type Header, readHeader, skipPadding } from './header.js';
import { ARC_BYTES, COMPACT_LAYOUTS, CONST_STATE_BYTES, isOpenFst, VECTOR_STATE_BYTES } from './layout.js';
import { readNgramBody } from './read-ngram.js';

/** Streams an OpenFst binary of type `vector`, `const`, `compact_*`, `ngram` or `olabel_lookahead`, with `standard` or `log` arcs. */
export async function readOpenFst(file: InputFile): Promise<LabelledFst & { type: string }> {
  const { diagnostics } = file;
  if (!isOpenFst(file.head)) {
    if (file.head.length === 0)
      diagnostics.fatal(undefined, 'the file is empty', 'Check the step that wrote it');
    const cause = 'this is not an OpenFst binary';
    diagnostics.fatal(undefined, cause, 'If it is an FST in text form, compile it first');
  }
  const cursor = ByteCursor.streaming(file);
  const header = await readHeader(file, cursor);
  const { type, bodyType, numStates, inputSymbols, outputSymbols } = header;
  // The file's size, not its header, decides how much is reserved.
  const room = Math.min(Math.ceil(file.size / VECTOR_STATE_BYTES), MAX_LENGTH - 1);
  const packer = new FstPacker(header.semiring, Math.min(Math.max(numStates, 0), room), room);
  const compact = COMPACT_LAYOUTS.get(bodyType);
  if (compact) await readCompactBody(cursor, packer, header, compact);
  else if (bodyType === 'vector') await readVectorBody(cursor, packer, numStates);
  else if (bodyType === 'ngram') await readNgramBody(cursor, packer);
  else await readConstBody(cursor, packer, header);
  const fst = packer.finish(header.start);
  const fault = findFault(fst);
  if (fault) cursor.corrupt(fault);
  return { fst, inputSymbols, outputSymbols, type };
}

async function readVectorBody(cursor: ByteCursor, packer: FstPacker, numStates: number): Promise<void> {
  while (numStates < 0 ? cursor.remaining > 0 || (await cursor.has(1)) : packer.numStates < numStates) {
    if (cursor.remaining < VECTOR_STATE_BYTES) await cursor.need(VECTOR_STATE_BYTES);
    const finalWeight = cursor.float32();
    const degree = cursor.int64();
    if (!isIndex(degree)) cursor.corrupt('a state has an impossible number of arcs');
    for (let left = copyArcs(cursor, packer, degree); left > 0; left = copyArcs(cursor, packer, left))
      await cursor.need(ARC_BYTES);
    packer.endState(finalWeight);
  }
}

async function readConstBody(cursor: ByteCursor, packer: FstPacker, header: Header): Promise<void> {
  const { numStates, numArcs } = header;
  let finalWeight = new Float32Array(0);
  let degree = new Int32Array(0);
  let total = 0;
  await skipPadding(cursor, header);
  for (let state = 0; state < numStates; state++) {
    if (cursor.remaining < CONST_STATE_BYTES) await cursor.need(CONST_STATE_BYTES);
    if (state === degree.length) {
      finalWeight = grown(finalWeight, state + 1);
      degree = grown(degree, state + 1);
    }
    finalWeight[state] = cursor.float32();
    if (cursor.uint32() !== total) cursor.corrupt(`the arcs of state ${state} are out of place`);
    const count = cursor.uint32();
    degree[state] = count;
    total += count;
    cursor.skip(8);
  }
  if (total !== numArcs) cursor.corrupt('its states and its header disagree on the number of arcs');
  await skipPadding(cursor, header);
  for (let state = 0; state < numStates; state++) {
    const count = degree[state];
    for (let left = copyArcs(cursor, packer, count); left > 0; left = copyArcs(cursor, packer, left))
      await cursor.need(ARC_BYTES);
    packer.endState(finalWeight[state]);
  }
}

/** Copies as many of `count` arcs as are available, and returns how many are left. */
function copyArcs(cursor: ByteCursor, packer: FstPacker, count: number): number {
  const numCopied = Math.min(count, Math.floor(cursor.remaining / ARC_BYTES));
  // One bounds check covers all of these arcs.
  const begin = cursor.skip(ARC_BYTES * numCopied);
  const { view, position: end } = cursor;
  for (let at = begin; at < end; at += ARC_BYTES) {
    const input = view.getInt32(at, true);
    const output = view.getInt32(at + 4, true);
    packer.addArc(input, output, view.getFloat32(at + 8, true), view.getInt32(at + 12, true));
  }
  return count - numCopied;
}

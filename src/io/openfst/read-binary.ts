import type { LabelledFst } from '../../fst/packed-fst.js';
import { FstPacker } from '../../fst/packer.js';
import { grown, MAX_LENGTH } from '../../support/arrays.js';
import { ByteStream } from '../bytes.js';
import { findFault } from '../fst-faults.js';
import type { InputFile } from '../input-file.js';
import { isIndex } from '../line.js';
import { readCompactBody } from './compact.js';
import { type Header, readHeader, skipPadding } from './header.js';
import { ARC_BYTES, CONST_STATE_BYTES, compactLayoutOf, isOpenFst, VECTOR_STATE_BYTES } from './layout.js';
import { readNgramBody } from './read-ngram.js';

export interface OpenFstFile extends LabelledFst {
  type: string;
}

/** Streams an OpenFst binary of type `vector`, `const`, `compact_*`, `ngram` or `olabel_lookahead`, with `standard` or `log` arcs. */
export async function readOpenFst(file: InputFile): Promise<OpenFstFile> {
  const { diagnostics } = file;
  if (!isOpenFst(file.head)) {
    if (file.head.length === 0)
      diagnostics.fatal(undefined, 'the file is empty', 'Check the step that wrote it');
    diagnostics.fatal(
      undefined,
      'this is not an OpenFst binary',
      'If it is an FST in text form, compile it first',
    );
  }
  const stream = new ByteStream(file);
  const header = await readHeader(file, stream);
  const { type, bodyType, numStates, inputSymbols, outputSymbols } = header;
  // The file's size, not its header, decides how much is reserved.
  const room = Math.min(Math.ceil(file.size / VECTOR_STATE_BYTES), MAX_LENGTH - 1);
  const packer = new FstPacker(header.semiring, Math.min(Math.max(numStates, 0), room), room);
  const compact = compactLayoutOf(bodyType);
  if (compact) await readCompactBody(stream, packer, header, compact);
  else if (bodyType === 'vector') await readVectorBody(stream, packer, numStates);
  else if (bodyType === 'ngram') await readNgramBody(stream, packer);
  else await readConstBody(stream, packer, header);
  const fst = packer.finish(header.start);
  const fault = findFault(fst);
  if (fault) stream.corrupt(fault);
  return { fst, inputSymbols, outputSymbols, type };
}

async function readVectorBody(stream: ByteStream, packer: FstPacker, numStates: number): Promise<void> {
  while (numStates < 0 ? stream.available > 0 || (await stream.has(1)) : packer.numStates < numStates) {
    if (stream.available < VECTOR_STATE_BYTES) await stream.need(VECTOR_STATE_BYTES);
    const finalWeight = stream.float32();
    const degree = stream.int64();
    if (!isIndex(degree)) stream.corrupt('a state has an impossible number of arcs');
    for (let left = copyArcs(stream, packer, degree); left > 0; left = copyArcs(stream, packer, left)) {
      await stream.need(ARC_BYTES);
    }
    packer.endState(finalWeight);
  }
}

async function readConstBody(stream: ByteStream, packer: FstPacker, header: Header): Promise<void> {
  const { numStates, numArcs } = header;
  let finalWeight = new Float32Array(0);
  let degree = new Int32Array(0);
  let total = 0;
  await skipPadding(stream, header);
  for (let state = 0; state < numStates; state++) {
    if (stream.available < CONST_STATE_BYTES) await stream.need(CONST_STATE_BYTES);
    if (state === degree.length) {
      finalWeight = grown(finalWeight, state + 1);
      degree = grown(degree, state + 1);
    }
    finalWeight[state] = stream.float32();
    if (stream.uint32() !== total) stream.corrupt(`the arcs of state ${state} are out of place`);
    const count = stream.uint32();
    degree[state] = count;
    total += count;
    stream.advance(8);
  }
  if (total !== numArcs) stream.corrupt('its states and its header disagree on the number of arcs');
  await skipPadding(stream, header);
  for (let state = 0; state < numStates; state++) {
    for (
      let left = copyArcs(stream, packer, degree[state]);
      left > 0;
      left = copyArcs(stream, packer, left)
    ) {
      await stream.need(ARC_BYTES);
    }
    packer.endState(finalWeight[state]);
  }
}

/** Copies as many of `count` arcs as are available, and returns how many are left. */
function copyArcs(stream: ByteStream, packer: FstPacker, count: number): number {
  let left = count;
  for (; left > 0 && stream.available >= ARC_BYTES; left--) {
    packer.addArc(stream.int32(), stream.int32(), stream.float32(), stream.int32());
  }
  return left;
}

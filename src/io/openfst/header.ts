import { NO_STATE } from '../../fst/fst.js';
import type { LabelledFst } from '../../fst/labelled-fst.js';
import type { Semiring } from '../../fst/semiring.js';
import { quote } from '../../support/text.js';
import type { ByteStream } from '../bytes.js';
import type { InputFile } from '../input-file.js';
import { isIndex } from '../numbers.js';
import { compactLayoutOf } from './compact.js';
import { readArcType, readString } from './fields.js';
import {
  ADD_ON_MAGIC,
  ALIGNED_VERSION,
  HAS_ERROR,
  HAS_INPUT_SYMBOLS,
  HAS_OUTPUT_SYMBOLS,
  IS_ALIGNED,
  LOOK_AHEAD_TYPE,
  paddingAfter,
} from './layout.js';
import { readStoredSymbols } from './stored-symbols.js';

export interface Header extends Omit<LabelledFst, 'fst'> {
  type: string;
  /** How the machine itself is stored. It differs from `type` where that wraps another. */
  bodyType: string;
  semiring: Semiring;
  start: number;
  /** -1 in a `vector` file that was written to a pipe. */
  numStates: number;
  numArcs: number;
  isAligned: boolean;
}

/** Reads an OpenFst file from its magic number up to its states. */
export async function readHeader(file: InputFile, stream: ByteStream, isWrapped = false): Promise<Header> {
  const { diagnostics } = file;
  await stream.need(4);
  stream.advance(4);
  const type = await readString(stream);
  const semiring = await readArcType(file, stream);
  if (type === LOOK_AHEAD_TYPE && !isWrapped) {
    await stream.need(44);
    stream.advance(40);
    if (stream.int32() !== ADD_ON_MAGIC) stream.corrupt('the FST inside it is missing');
    return { ...(await readHeader(file, stream, true)), type };
  }
  const isMappable = type === 'const' || compactLayoutOf(type) !== undefined;
  if (!isMappable && type !== 'vector' && type !== 'ngram')
    diagnostics.fatal(
      undefined,
      `an FST of type ${quote(type)} cannot be read`,
      'Convert it to vector or const',
    );
  await stream.need(40);
  const version = stream.int32();
  const flags = stream.int32();
  if (stream.take(8)[0] & HAS_ERROR)
    diagnostics.fatal(
      undefined,
      'OpenFst marked this FST as the result of an error',
      'Check the step that wrote it',
    );
  const [start, numStates, numArcs] = [stream.int64(), stream.int64(), stream.int64()];
  const isCounted = isMappable
    ? isIndex(numStates) && isIndex(numArcs)
    : isIndex(numStates) || numStates === -1;
  if (!isCounted || (start !== NO_STATE && !isIndex(start)))
    stream.corrupt('its header has an impossible count');
  const inputSymbols = flags & HAS_INPUT_SYMBOLS ? await readStoredSymbols(file, stream) : undefined;
  const outputSymbols = flags & HAS_OUTPUT_SYMBOLS ? await readStoredSymbols(file, stream) : undefined;
  const isAligned = isMappable && (version === ALIGNED_VERSION || (flags & IS_ALIGNED) !== 0);
  return {
    type,
    bodyType: type,
    semiring,
    start: start | 0,
    numStates,
    numArcs,
    isAligned,
    inputSymbols,
    outputSymbols,
  };
}

/** In an aligned file, moves on to where the next table begins. */
export async function skipPadding(stream: ByteStream, { isAligned }: Header): Promise<void> {
  const padding = paddingAfter(stream.offset, isAligned);
  await stream.need(padding);
  stream.advance(padding);
}

import type { FstPacker } from '../../fst/packer.js';
import { IntList } from '../../support/arrays.js';
import type { ByteStream } from '../bytes.js';
import { isIndex } from '../numbers.js';
import { type CompactLayout, FINAL_ELEMENT } from './compact.js';
import { type Header, skipPadding } from './header.js';

/** Expands the body of one of OpenFst's compact types. */
export async function readCompactBody(
  stream: ByteStream,
  packer: FstPacker,
  header: Header,
  layout: CompactLayout,
): Promise<void> {
  const { hasOutput, hasWeight, hasNext, elementBytes } = layout;
  const { semiring, numStates } = header;
  const offsets = hasNext ? await readOffsets(stream, header, layout) : undefined;
  await skipPadding(stream, header);
  for (let state = 0; state < numStates; state++) {
    let finalWeight = semiring.zero;
    for (let at = 0, count = offsets ? offsets[state + 1] - offsets[state] : 1; at < count; at++) {
      if (stream.available < elementBytes) await stream.need(elementBytes);
      const input = stream.int32();
      const output = hasOutput ? stream.int32() : input;
      const weight = hasWeight ? stream.float32() : semiring.one;
      const next = hasNext ? stream.int32() : state + 1;
      if (input === FINAL_ELEMENT && at === 0) finalWeight = weight;
      else packer.addArc(input, output, weight, next);
    }
    packer.endState(finalWeight);
  }
  // OpenFst lets an offset that is too large for its type wrap round, and this is how that shows.
  if (packer.numArcs !== header.numArcs)
    stream.corrupt('its states and its header disagree on the number of arcs');
}

async function readOffsets(
  stream: ByteStream,
  header: Header,
  { offsetBytes }: CompactLayout,
): Promise<Int32Array> {
  const offsets = new IntList();
  await skipPadding(stream, header);
  for (let state = 0, last = 0; state <= header.numStates; state++) {
    if (stream.available < offsetBytes) await stream.need(offsetBytes);
    const offset = offsetBytes === 8 ? stream.int64() : stream.take(offsetBytes).readUIntLE(0, offsetBytes);
    if (!isIndex(offset) || offset < last || (state === 0 && offset > 0))
      stream.corrupt(`the arcs of state ${state} are out of place`);
    offsets.push(offset);
    last = offset;
  }
  return offsets.view();
}

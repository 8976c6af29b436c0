import { NO_STATE } from '../../fst/fst.js';
import { isAcceptor } from '../../fst/ops/properties.js';
import type { LabelledFst, PackedFst } from '../../fst/packed-fst.js';
import type { FstPacker } from '../../fst/packer.js';
import { IntList } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import { grouped } from '../../support/text.js';
import type { ByteCursor } from '../bytes.js';
import { isIndex } from '../line.js';
import { type Header, skipPadding } from './header.js';
import { COMPACT_LAYOUTS, type CompactLayout, type CompactType, paddingAfter } from './layout.js';
import { chunksOf, encodeHead, sortedness } from './write-binary.js';

const FINAL_ELEMENT = -1;

/** Expands the body of one of OpenFst's compact types. */
export async function readCompactBody(
  cursor: ByteCursor,
  packer: FstPacker,
  header: Header,
  layout: CompactLayout,
): Promise<void> {
  const { hasOutput, hasWeight, hasNext, elementBytes } = layout;
  const { semiring, numStates } = header;
  const offsets = hasNext ? await readOffsets(cursor, header, layout.offsetBytes) : undefined;
  await skipPadding(cursor, header);
  for (let state = 0; state < numStates; state++) {
    let finalWeight = semiring.zero;
    for (let at = 0, count = offsets ? offsets[state + 1] - offsets[state] : 1; at < count; at++) {
      if (cursor.remaining < elementBytes) await cursor.need(elementBytes);
      const input = cursor.int32();
      const output = hasOutput ? cursor.int32() : input;
      const weight = hasWeight ? cursor.float32() : semiring.one;
      const next = hasNext ? cursor.int32() : state + 1;
      if (input === FINAL_ELEMENT && at === 0) finalWeight = weight;
      else packer.addArc(input, output, weight, next);
    }
    packer.endState(finalWeight);
  }
  // OpenFst lets an offset overflow its integer type when it writes, and only the count of arcs reveals that.
  if (packer.numArcs !== header.numArcs)
    cursor.corrupt('its states and its header disagree on the number of arcs');
}

async function readOffsets(cursor: ByteCursor, header: Header, offsetBytes: number): Promise<Int32Array> {
  const offsets = new IntList();
  await skipPadding(cursor, header);
  for (let state = 0, last = 0; state <= header.numStates; state++) {
    if (cursor.remaining < offsetBytes) await cursor.need(offsetBytes);
    const offset = offsetBytes === 8 ? cursor.int64() : cursor.take(offsetBytes).readUIntLE(0, offsetBytes);
    if (!isIndex(offset) || offset < last || (state === 0 && offset > 0))
      cursor.corrupt(`the arcs of state ${state} are out of place`);
    offsets.push(offset);
    last = offset;
  }
  return offsets.view();
}

/** The bytes of a file of one of OpenFst's compact types. It throws at once if the type cannot hold the machine. */
export function encodeCompact(
  labelled: LabelledFst,
  type: CompactType,
  isAligned = false,
): Iterable<Uint8Array> {
  const layout = COMPACT_LAYOUTS.get(type) as CompactLayout;
  const misfit = whyUnfit(labelled.fst, layout);
  if (misfit) throw new InputError({ cause: `the type ${type} cannot hold ${misfit}`, remedy: 'Use const' });
  const head = encodeHead(labelled, type, { properties: sortedness(labelled.fst), isAligned });
  return encodeBody(head, labelled.fst, layout, isAligned);
}

function whyUnfit(fst: PackedFst, layout: CompactLayout): string | undefined {
  const { hasOutput, hasWeight, hasNext, offsetBytes } = layout;
  const { one, zero } = fst.semiring;
  if (!hasOutput && !isAcceptor(fst)) return 'an arc whose two labels differ';
  const isWeighted =
    fst.weight.some((weight) => weight !== one) ||
    fst.finalWeight.some((weight) => weight !== one && weight !== zero);
  if (!hasWeight && isWeighted) return 'weights';
  if (!hasNext) return isString(fst) ? undefined : 'anything but one path through the states in their order';
  const most = 256 ** offsetBytes - 1;
  const fits = numElements(fst, 0, fst.numStates) <= most;
  return fits ? undefined : `more than ${grouped(most)} arcs and final states`;
}

function isString(fst: PackedFst): boolean {
  const last = fst.numStates - 1;
  return (
    fst.start === Math.min(last, 0) &&
    fst.numArcs === Math.max(last, 0) &&
    fst.next.every(
      (next, arc) => next === arc + 1 && fst.firstArc[arc] === arc && fst.outDegree(arc) === 1,
    ) &&
    fst.finalWeight.every((_, state) => fst.isFinal(state) === (state === last))
  );
}

function numElements(fst: PackedFst, begin: number, end: number): number {
  let count = fst.firstArc[end] - fst.firstArc[begin];
  for (let state = begin; state < end; state++) count += +fst.isFinal(state);
  return count;
}

function* encodeBody(
  head: Buffer,
  fst: PackedFst,
  layout: CompactLayout,
  isAligned: boolean,
): Generator<Uint8Array> {
  yield head;
  if (layout.hasNext) {
    const { offsetBytes } = layout;
    const tableBytes = offsetBytes * (fst.numStates + 1);
    const table = Buffer.alloc(tableBytes + paddingAfter(tableBytes, isAligned));
    for (let state = 1, offset = 0; state <= fst.numStates; state++) {
      offset += numElements(fst, state - 1, state);
      table.writeUIntLE(offset, offsetBytes * state, Math.min(offsetBytes, 4));
    }
    yield table;
  }
  for (const [begin, end] of chunksOf(fst)) yield encodeElements(fst, begin, end, layout);
}

function encodeElements(fst: PackedFst, begin: number, end: number, layout: CompactLayout): Buffer {
  const bytes = Buffer.alloc(layout.elementBytes * numElements(fst, begin, end));
  let at = 0;
  const put = (input: number, output: number, weight: number, next: number): void => {
    at = bytes.writeInt32LE(input, at);
    if (layout.hasOutput) at = bytes.writeInt32LE(output, at);
    if (layout.hasWeight) at = bytes.writeFloatLE(weight, at);
    if (layout.hasNext) at = bytes.writeInt32LE(next, at);
  };
  for (let state = begin; state < end; state++) {
    if (fst.isFinal(state)) put(FINAL_ELEMENT, FINAL_ELEMENT, fst.final(state), NO_STATE);
    for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++)
      put(fst.input[arc], fst.output[arc], fst.weight[arc], fst.next[arc]);
  }
  return bytes;
}

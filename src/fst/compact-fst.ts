import { grown, IntList } from '../support/arrays.js';
import { Arcs } from './arcs.js';
import { EPSILON, type Fst, type SizedFst } from './fst.js';
import type { Semiring } from './semiring.js';

/** The flags in an arc's first byte. An output, weight or target that a flag describes takes no further bytes. */
const [WRITES_NOTHING, WRITES_INPUT, WEIGHS_ONE, LOOPS, LEADS_TO_NEXT, IS_FINAL_WEIGHT] = [
  1, 2, 4, 8, 16, 32,
];
/** A byte of flags, three numbers of up to five bytes, and a weight. */
const MAX_ARC_BYTES = 20;

/**
 * A stored machine in about half the room of a `PackedFst`, which is expanded state by state as it is read. Nothing
 * is lost. A number takes as many bytes as it needs, and a target is stored as its distance from its source.
 *
 * Requires a machine with finitely many states, which keep their numbers, and that fits in 2 GB.
 *
 * Cost: O(V + E) to make, with one state of the source in memory at a time, and O(D) to read a state of D arcs.
 *
 * See Mohri, Pereira and Riley, "A Rational Design for a Weighted Finite-State Transducer Library", section 4.1.
 *
 * @example
 * const fst = new CompactFst(linearAcceptor([4, 5]));
 * arcsOf(fst, 1); // => [{ input: 5, output: 5, weight: 0, next: 2 }]
 */
export class CompactFst implements SizedFst {
  readonly semiring: Semiring;
  readonly start: number;
  readonly numStates: number;
  readonly numArcs: number;
  /** The bytes of state `s` are those from `offsets[s]` up to `offsets[s + 1]`. A final weight comes first. */
  private readonly offsets: Int32Array;
  private readonly bytes: ByteCode;
  private readonly expanded = Arcs.withCapacity();

  constructor(fst: Fst) {
    const [offsets, bytes] = [new IntList(), new ByteCode()];
    let numArcs = 0;
    for (let state = 0; state < fst.numStates; state++) {
      offsets.push(bytes.at);
      numArcs += encodeState(fst, state, bytes);
    }
    offsets.push(bytes.at);
    this.semiring = fst.semiring;
    this.start = fst.start;
    this.numStates = fst.numStates;
    this.numArcs = numArcs;
    this.offsets = offsets.view().slice();
    this.bytes = bytes.trimmed();
  }

  get sizeHint(): number {
    return this.numArcs;
  }

  get byteLength(): number {
    return this.offsets.byteLength + this.offsets[this.numStates];
  }

  final(state: number): number {
    const { bytes, offsets } = this;
    bytes.at = offsets[state];
    return bytes.at < offsets[state + 1] && bytes.readByte() === IS_FINAL_WEIGHT
      ? bytes.readFloat()
      : this.semiring.zero;
  }

  arcs(state: number): Arcs {
    const { bytes, offsets } = this;
    const arcs = this.expanded.clear();
    for (bytes.at = offsets[state]; bytes.at < offsets[state + 1]; ) {
      const flags = bytes.readByte();
      const weight = flags & WEIGHS_ONE ? this.semiring.one : bytes.readFloat();
      if (flags === IS_FINAL_WEIGHT) continue;
      const input = bytes.readInteger();
      const output = flags & WRITES_NOTHING ? EPSILON : flags & WRITES_INPUT ? input : bytes.readInteger();
      const step = flags & LOOPS ? 0 : flags & LEADS_TO_NEXT ? 1 : bytes.readInteger();
      arcs.add(input, output, weight, state + step);
    }
    return arcs;
  }
}

/** Returns the number of its arcs. */
function encodeState(fst: Fst, state: number, bytes: ByteCode): number {
  const { one, zero } = fst.semiring;
  const final = fst.final(state);
  const { input, output, weight, next, begin, end } = fst.arcs(state);
  bytes.reserve(MAX_ARC_BYTES * (1 + end - begin));
  if (final !== zero) {
    bytes.writeByte(IS_FINAL_WEIGHT);
    bytes.writeFloat(final);
  }
  for (let arc = begin; arc < end; arc++) {
    const step = next[arc] - state;
    const outputFlag =
      output[arc] === EPSILON ? WRITES_NOTHING : output[arc] === input[arc] ? WRITES_INPUT : 0;
    const stepFlag = step === 0 ? LOOPS : step === 1 ? LEADS_TO_NEXT : 0;
    bytes.writeByte(outputFlag | stepFlag | (weight[arc] === one ? WEIGHS_ONE : 0));
    if (weight[arc] !== one) bytes.writeFloat(weight[arc]);
    bytes.writeInteger(input[arc]);
    if (!outputFlag) bytes.writeInteger(output[arc]);
    if (!stepFlag) bytes.writeInteger(step);
  }
  return end - begin;
}

/** Bytes with a cursor. An integer takes seven bits to a byte, with its sign as the lowest bit. */
class ByteCode {
  at = 0;
  private view: DataView;

  constructor(private bytes = new Uint8Array(0)) {
    this.view = new DataView(bytes.buffer);
  }

  reserve(count: number): void {
    if (this.at + count <= this.bytes.length) return;
    this.bytes = grown(this.bytes, this.at + count);
    this.view = new DataView(this.bytes.buffer);
  }

  trimmed(): ByteCode {
    return new ByteCode(this.bytes.slice(0, this.at));
  }

  writeByte(byte: number): void {
    this.bytes[this.at++] = byte;
  }

  readByte(): number {
    return this.bytes[this.at++];
  }

  writeFloat(value: number): void {
    this.view.setFloat32(this.at, value, true);
    this.at += 4;
  }

  readFloat(): number {
    this.at += 4;
    return this.view.getFloat32(this.at - 4, true);
  }

  writeInteger(value: number): void {
    let rest = ((value << 1) ^ (value >> 31)) >>> 0;
    for (; rest >= 0x80; rest >>>= 7) this.writeByte(rest | 0x80);
    this.writeByte(rest);
  }

  readInteger(): number {
    let bits = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = this.readByte();
      bits |= (byte & 0x7f) << shift;
    }
    return (bits >>> 1) ^ -(bits & 1);
  }
}

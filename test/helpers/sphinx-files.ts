// A small Sphinx model, written in each of the forms that Sphinx has.
const BASE = ['+NSN+', 'A', 'B', 'SIL'];
const POSITIONS = 'ibes';

/** Base, left, right, position. Unit `u` has the senones 2u and 2u + 1, and the matrix of its base. */
export const TRIPHONES = [
  ['A', 'B', 'B', 'i'],
  ['A', 'B', 'B', 'e'],
  ['A', 'SIL', 'B', 'b'],
  ['B', 'A', 'SIL', 'e'],
  ['B', 'SIL', 'SIL', 'i'],
];

const units = [...BASE.map((phone) => [phone, '-', '-', '-']), ...TRIPHONES];
const isFiller = (phone) => phone === 'SIL' || phone === '+NSN+';

export const textMdef = [
  '0.3',
  `${BASE.length} n_base`,
  `${TRIPHONES.length} n_tri`,
  `${3 * units.length} n_state_map`,
  `${2 * units.length} n_tied_state`,
  `${2 * BASE.length} n_tied_ci_state`,
  `${BASE.length} n_tied_tmat`,
  '#base lft  rt p attrib tmat      ... state ids ...',
  ...units.map(
    (unit, u) =>
      `${unit.join(' ')} ${isFiller(unit[0]) ? 'filler' : 'n/a'} ${BASE.indexOf(unit[0])} ${2 * u} ${2 * u + 1} N`,
  ),
  '',
].join('\n');

function packed(Type, values, bigEndian) {
  const bytes = Buffer.from(Type.from(values).buffer);
  if (!bigEndian) return bytes;
  return Type === Int16Array ? bytes.swap16() : bytes.swap32();
}

export function binaryMdef(bigEndian) {
  const ints = (...values) => packed(Int32Array, values, bigEndian);
  const numSenones = 2 * units.length;
  const context = ([phone, left, right, position]) =>
    position === '-'
      ? [Number(isFiller(phone)), 0, 0, 0]
      : [POSITIONS.indexOf(position), ...[phone, left, right].map((name) => BASE.indexOf(name))];
  return Buffer.concat([
    ints(0x46444d42, 1, 4),
    Buffer.from('desc'),
    ints(BASE.length, units.length, 2, 2 * BASE.length, numSenones, BASE.length, units.length, 3, 1, 3),
    Buffer.from(`${BASE.join('\0')}\0\0\0`),
    Buffer.alloc(8),
    ...units.flatMap((unit, u) => [ints(u, BASE.indexOf(unit[0])), Buffer.from(context(unit))]),
    ints(numSenones),
    packed(Int16Array, Array(numSenones).keys(), bigEndian),
  ]);
}

/** Counts, not probabilities. Each matrix's first state stays with probability 3/4. */
export function transitionMatrices(bigEndian, numMatrices = BASE.length) {
  const counts = Array(numMatrices).fill([30, 10, 0, 0, 5, 5]).flat();
  return Buffer.concat([
    Buffer.from('s3\nversion 1.0\n  endhdr\n'),
    packed(Int32Array, [0x11223344, numMatrices, 2, 3, counts.length], bigEndian),
    packed(Float32Array, counts, bigEndian),
  ]);
}

/** Each frame is a count and that many scores, for two senones. */
export const scoreDump = (frames, bigEndian = false) =>
  Buffer.concat([
    Buffer.from('s3\nversion 0.1\nn_sen 2\nlogbase 1.000100\nendhdr\n'),
    packed(Int32Array, [0x11223344], bigEndian),
    packed(Int16Array, frames, bigEndian),
  ]);

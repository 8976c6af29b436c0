import type { ByteCursor } from '../../io/byte-cursor.js';
import { type ModelDefinition, Units, WORD_POSITION_CODES } from './mdef.js';

const TREE_NODE_BYTES = 8;
const UNIT_BYTES = 12;
const MAX_STATES = 255;

export function readBinaryMdef(cursor: ByteCursor): ModelDefinition {
  cursor.littleEndian = cursor.bytes.toString('latin1', cursor.skip(4), 4) === 'BMDF';
  const version = cursor.int32();
  if (version !== 1) cursor.corrupt(`it has version ${version}, and only 1 is known`);
  cursor.skip(cursor.int32());
  const header = Array.from({ length: 10 }, () => cursor.int32());
  const [numBase, numUnits, fixedLength, , numSenones, , numSequences, , numTreeNodes] = header;
  if (
    numBase < 1 ||
    numUnits < numBase ||
    fixedLength < 0 ||
    fixedLength > MAX_STATES ||
    numSenones > 2 ** 16
  ) {
    cursor.corrupt('its counts disagree');
  }
  cursor.require(numBase);
  const namesBegin = cursor.position;
  const names = Array.from({ length: numBase }, () => cursor.textUntil(0));
  if (new Set(names).size < numBase) cursor.corrupt('a phone is listed twice');
  cursor.skip(-(cursor.position - namesBegin) & 3);
  // The tree only indexes the units, which name their own contexts.
  cursor.skip(numTreeNodes * TREE_NODE_BYTES);
  const unitsBegin = cursor.skip(numUnits * UNIT_BYTES);
  const sequences = readSenoneSequences(cursor, numSequences, fixedLength);

  cursor.position = unitsBegin;
  const units = new Units();
  for (let unit = 0; unit < numUnits; unit++) {
    const senones = sequences[cursor.int32()] ?? cursor.corrupt('a phone has no senones');
    units.add(cursor.int32());
    for (const senone of senones)
      units.senones.push(senone < numSenones ? senone : cursor.corrupt('bad senone'));
    if (unit < numBase) {
      units.basePhones.push({ name: names[unit], isFiller: cursor.bytes[cursor.skip(4)] !== 0 });
      continue;
    }
    for (let i = 0; i < 4; i++) {
      const value = cursor.uint8();
      if (value >= (i === 0 ? WORD_POSITION_CODES.length : numBase))
        cursor.corrupt('a triphone has a bad context');
      units.triphones.push(value);
    }
  }
  return units.finish(numSenones);
}

/** A `fixedLength` of 0 means that a table of lengths follows the senones. */
function readSenoneSequences(cursor: ByteCursor, numSequences: number, fixedLength: number): Uint16Array[] {
  const total = cursor.int32();
  cursor.require(2 * total);
  const senones = Uint16Array.from({ length: total }, () => cursor.uint16());
  if (numSequences < 0 || numSequences > total) cursor.corrupt('its counts disagree');
  let end = 0;
  return Array.from({ length: numSequences }, () => {
    const begin = end;
    end += fixedLength || cursor.uint8();
    return senones.subarray(begin, end);
  });
}

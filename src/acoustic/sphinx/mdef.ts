import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import type { Line } from '../../io/line.js';
import { forEachLine } from '../../io/lines.js';
import { IntList } from '../../support/arrays.js';
import { grouped, plural, quote } from '../../support/text.js';

/** Sphinx's codes for a phone's place in its word, in the order of their numbers. */
const WORD_POSITION_CODES = ['i', 'b', 'e', 's'];
/** The counts in a text file's header that its phones are checked against. */
const NEEDED_COUNTS = ['n_base', 'n_tri', 'n_state_map', 'n_tied_state', 'n_tied_tmat'];
const FIELDS_BEFORE_SENONES = 6;
const TREE_NODE_BYTES = 8;
const UNIT_BYTES = 12;
const MAX_STATES = 255;

/**
 * A Sphinx model definition. Each unit, a base phone or then a triphone, has an HMM. A senone is Sphinx's word for a pdf.
 */
export interface ModelDefinition {
  basePhones: { name: string; isFiller: boolean }[];
  numSenones: number;
  /** Four numbers for each triphone: its position code, then its base, left and right phones. */
  triphones: Int32Array;
  /** The number of each unit's transition matrix. */
  matrix: Int32Array;
  /** The senones of unit `u` are `senones[firstSenone[u]…firstSenone[u + 1])`. */
  firstSenone: Int32Array;
  senones: Int32Array;
}

class Units {
  readonly basePhones: ModelDefinition['basePhones'] = [];
  readonly triphones = new IntList();
  readonly matrix = new IntList();
  readonly senones = new IntList();
  private readonly firstSenone = new IntList();

  /** Begins a unit, whose senones are pushed next. */
  add(matrix: number): void {
    this.matrix.push(matrix);
    this.firstSenone.push(this.senones.length);
  }

  finish(numSenones: number): ModelDefinition {
    this.firstSenone.push(this.senones.length);
    return {
      basePhones: this.basePhones,
      numSenones,
      triphones: this.triphones.view(),
      matrix: this.matrix.view(),
      firstSenone: this.firstSenone.view(),
      senones: this.senones.view(),
    };
  }
}

export async function readMdef(file: InputFile): Promise<ModelDefinition> {
  const isBinary = file.startsWith('BMDF') || file.startsWith('FDMB');
  return isBinary ? readBinaryMdef(new ByteCursor(await file.bytes(), file.diagnostics)) : readTextMdef(file);
}

async function readTextMdef(file: InputFile): Promise<ModelDefinition> {
  const { diagnostics } = file;
  const units = new Units();
  const counts = new Map<string, number>();
  const baseOf = new Map<string, number>();
  const seenTriphones = new Set<string>();
  let sawVersion = false;
  const numDeclared = (): number => (counts.get('n_base') ?? 1) + (counts.get('n_tri') ?? 0);

  const phone = (line: Line, field: number): number => {
    const base = baseOf.get(line.text(field));
    if (base === undefined) diagnostics.error(line.number, `${quote(line.text(field))} is not a base phone`);
    return base ?? 0;
  };
  const below = (line: Line, field: number, count: string, what: string): number => {
    const value = line.index(field);
    if (value < 0 || value >= (counts.get(count) ?? 0)) {
      diagnostics.error(line.number, `the ${what} ${quote(line.text(field))} is not a number below ${count}`);
    }
    return value;
  };
  const requireCounts = (line: Line): void => {
    const missing = NEEDED_COUNTS.filter((name) => !counts.has(name));
    if (missing.length === 0) return;
    const remedy = 'Each needs a line before the phones, with its number first';
    diagnostics.fatal(line.number, `the header lacks ${missing.join(', ')}`, remedy);
  };
  const checkShape = (line: Line): void => {
    const attribute = line.text(4);
    if (attribute !== 'filler' && attribute !== 'n/a')
      diagnostics.error(line.number, `the attribute is ${quote(attribute)}`, 'It must be "filler" or "n/a"');
    // n_state_map counts each phone's last state too, which has no senone.
    const expected = (counts.get('n_state_map') ?? 0) / numDeclared() - 1;
    const found = line.numFields - FIELDS_BEFORE_SENONES - 1;
    if (Number.isInteger(expected) && found !== expected)
      diagnostics.error(
        line.number,
        `the phone has ${plural(found, 'senone')}, where the header gives each ${expected}`,
      );
  };
  const addUnit = (line: Line): void => {
    if (units.matrix.length === 0) requireCounts(line);
    checkShape(line);
    const name = line.text(0);
    const context = `${line.text(1)} ${line.text(2)} ${line.text(3)}`;
    const position = WORD_POSITION_CODES.indexOf(line.text(3));
    if (position >= 0) {
      const triphone = `${name} ${context}`;
      if (seenTriphones.has(triphone))
        diagnostics.error(line.number, `the triphone ${quote(triphone)} is listed twice`, 'Remove one');
      seenTriphones.add(triphone);
      for (const value of [position, phone(line, 0), phone(line, 1), phone(line, 2)])
        units.triphones.push(value);
    } else if (context === '- - -' && units.triphones.length === 0 && !baseOf.has(name)) {
      baseOf.set(name, units.basePhones.push({ name, isFiller: line.text(4) === 'filler' }) - 1);
    } else {
      diagnostics.error(line.number, `${quote(line.toString())} is neither a new base phone nor a triphone`);
    }
    units.add(below(line, 5, 'n_tied_tmat', 'transition matrix'));
    for (let field = FIELDS_BEFORE_SENONES; field < line.numFields - 1; field++) {
      units.senones.push(below(line, field, 'n_tied_state', 'senone'));
    }
  };

  const numLines = await forEachLine(file, (line) => {
    if (line.startsWith('#')) return;
    if (!sawVersion) {
      if (line.toString() !== '0.3')
        diagnostics.fatal(line.number, 'this is not a Sphinx mdef: it must begin with 0.3');
      sawVersion = true;
    } else if (line.numFields === 2 && line.index(0) >= 0) {
      counts.set(line.text(1), line.index(0));
    } else if (line.numFields >= 8 && line.text(line.numFields - 1) === 'N') {
      addUnit(line);
    } else {
      const shape = 'base, left, right, position, attribute, matrix, senones and N';
      diagnostics.error(line.number, `expected ${shape}, not ${quote(line.toString())}`);
    }
  });
  diagnostics.throwIfBroken();
  if (units.matrix.length === 0)
    diagnostics.fatal(undefined, 'it lists no phones', 'Copy or download it again');
  const declared = numDeclared();
  if (units.matrix.length < declared) {
    const cause = `the file is truncated: it has ${grouped(units.matrix.length)} of its ${grouped(declared)} phones`;
    diagnostics.fatal(numLines, cause, 'Copy or download it again');
  }
  if (units.matrix.length > declared || units.basePhones.length !== counts.get('n_base')) {
    const found = `${plural(units.basePhones.length, 'base phone')} and ${plural(units.triphones.length / 4, 'triphone')}`;
    const cause = `it has ${found}, which its header does not say`;
    diagnostics.fatal(undefined, cause, 'Correct n_base and n_tri');
  }
  return units.finish(counts.get('n_tied_state') ?? 0);
}

function readBinaryMdef(cursor: ByteCursor): ModelDefinition {
  cursor.littleEndian = cursor.bytes.toString('latin1', cursor.skip(4), 4) === 'BMDF';
  const version = cursor.int32();
  if (version !== 1) cursor.corrupt(`it has version ${version}, and only 1 is known`);
  cursor.skip(cursor.int32());
  const header = Array.from({ length: 10 }, () => cursor.int32());
  const [numBase, numUnits, fixedLength, , numSenones, , numSequences, , numTreeNodes] = header;
  const isLengthValid = fixedLength >= 0 && fixedLength <= MAX_STATES;
  if (numBase < 1 || numUnits < numBase || !isLengthValid || numSenones > 2 ** 16)
    cursor.corrupt('its counts disagree');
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

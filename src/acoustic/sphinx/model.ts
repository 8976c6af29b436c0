import { SymbolTable } from '../../fst/symbol-table.js';
import { requireFolder } from '../../io/files.js';
import type { ReadContext } from '../../io/read-tasks.js';
import type { Recipe } from '../../recipe/schema.js';
import { InputError } from '../../support/errors.js';
import { ABSENT } from '../../support/hash.js';
import { PairMap } from '../../support/pair-map.js';
import {
  type AcousticModel,
  type HmmState,
  HmmStates,
  type Topology,
  WORD_POSITIONS,
} from '../acoustic-model.js';
import { alreadyRead, type PendingModel } from '../model-source.js';
import { type ModelDefinition, readMdef } from './mdef.js';
import { readTransitionMatrices } from './transition-matrices.js';

/** `WORD_POSITIONS` is in the order of Sphinx's position codes, which is also the order in which it tries them. */
const [, BEGIN, END, SINGLE] = WORD_POSITIONS.keys();
const NO_POSITION = -1;
const NO_PHONE = -1;

export async function beginSphinxModel(
  { path, encoding }: Recipe['model'],
  { inputs }: ReadContext,
): Promise<PendingModel> {
  const contents = "a Sphinx model's folder, with mdef and transition_matrices";
  requireFolder(inputs.files, path, contents);
  const find = (name: string): string => inputs.require(path, [name], `The path must name ${contents}`);
  const definition = await inputs.read('model/mdef', find('mdef'), readMdef, encoding);
  const matricesPath = find('transition_matrices');
  const matrices = await inputs.read('model/transition_matrices', matricesPath, readTransitionMatrices);
  const model = new SphinxModel(definition, matrices, matricesPath);
  const noisedict = inputs.find(path, 'noisedict');
  return { ...alreadyRead(model), noisedict: noisedict ? { path: noisedict, encoding } : undefined };
}

/** A Sphinx model, which finds triphones and backs off from missing ones as PocketSphinx does. */
export class SphinxModel implements AcousticModel {
  readonly phones = SymbolTable.of([]);
  readonly contextWidth = 3;
  readonly centre = 1;
  readonly numPdfs: number;
  readonly typicalHmmLength: number;
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  private readonly hmmStates = new HmmStates();
  private readonly silence: number;
  /** For each phone label: its base phone, its position code, and the base phone it counts as in a context. */
  private readonly base = [NO_PHONE];
  private readonly position = [NO_POSITION];
  private readonly asContext: number[];
  private readonly unitOfTriphone: PairMap;

  constructor(
    private readonly definition: ModelDefinition,
    private readonly matrices: Topology[],
    matricesPath: string,
  ) {
    const { basePhones, triphones } = definition;
    this.numPdfs = definition.numSenones;
    this.typicalHmmLength = matrices[0].length;
    this.silence = basePhones.findIndex(({ name }) => name === 'SIL');
    this.checkMatrices(matricesPath);
    const hasPositions = triphones.length > 0;
    for (const [base, { name, isFiller }] of basePhones.entries()) {
      if (isFiller || base === this.silence || !hasPositions) this.addPhone(name, base, NO_POSITION);
      else
        for (const [code, position] of WORD_POSITIONS.entries())
          this.addPhone(`${name}_${position}`, base, code);
    }
    const silenceOr = (base: number): number => (this.silence === NO_PHONE ? base : this.silence);
    this.asContext = this.base.map((base) =>
      base === NO_PHONE || basePhones[base].isFiller ? silenceOr(base) : base,
    );
    this.asLeftContext = Int32Array.from(this.asContext, (base) => this.asContext.indexOf(base));
    this.asRightContext = this.asLeftContext;
    this.unitOfTriphone = new PairMap(triphones.length / 4);
    for (let at = 0; at < triphones.length; at += 4) {
      const centre = this.centreKey(triphones[at + 1], triphones[at]);
      const context = this.contextKey(triphones[at + 2], triphones[at + 3]);
      this.unitOfTriphone.getOrSet(centre, context, basePhones.length + at / 4);
    }
  }

  get states(): readonly HmmState[] {
    return this.hmmStates.list;
  }

  hmmFor([left, phone, right]: Int32Array): number[] {
    const { matrix, senones, firstSenone } = this.definition;
    const { base, position, asContext } = this;
    const unit = this.nearestUnit(base[phone], position[phone], asContext[left], asContext[right]);
    const topology = this.matrices[matrix[unit]];
    return topology.map((_, state) => {
      const senone = senones[firstSenone[unit] + state];
      return this.hmmStates.intern(phone, state, senone, senone, topology, matrix[unit]);
    });
  }

  /** Tries other word positions, then silence beyond the word's edges, then the base phone. */
  private nearestUnit(base: number, position: number, left: number, right: number): number {
    if (position === NO_POSITION) return base;
    const beforeWord = position === BEGIN || position === SINGLE ? this.silence : left;
    const afterWord = position === END || position === SINGLE ? this.silence : right;
    return (
      this.findTriphone(base, position, left, right) ??
      this.findTriphone(base, position, beforeWord, afterWord) ??
      base
    );
  }

  /** Prefers the given word position, and else takes any. */
  private findTriphone(base: number, position: number, left: number, right: number): number | undefined {
    if (left === NO_PHONE || right === NO_PHONE) return undefined;
    const context = this.contextKey(left, right);
    let unit = this.unitOfTriphone.get(this.centreKey(base, position), context);
    for (let other = 0; unit === ABSENT && other < WORD_POSITIONS.length; other++) {
      unit = this.unitOfTriphone.get(this.centreKey(base, other), context);
    }
    return unit === ABSENT ? undefined : unit;
  }

  private centreKey(base: number, position: number): number {
    return base * WORD_POSITIONS.length + position;
  }

  private contextKey(left: number, right: number): number {
    return left * this.definition.basePhones.length + right;
  }

  private addPhone(name: string, base: number, position: number): void {
    const label = this.phones.add(name);
    this.base[label] = base;
    this.position[label] = position;
  }

  private checkMatrices(file: string): void {
    const { matrix, firstSenone } = this.definition;
    const misfit = matrix.findIndex(
      (id, unit) => this.matrices[id]?.length !== firstSenone[unit + 1] - firstSenone[unit],
    );
    if (misfit < 0) return;
    const numStates = firstSenone[misfit + 1] - firstSenone[misfit];
    const cause = `mdef needs a matrix ${matrix[misfit]} of ${numStates} states, which this file does not have`;
    throw new InputError({ file, cause, remedy: 'Take both files from the same model' });
  }
}

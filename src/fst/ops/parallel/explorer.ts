import { Pages } from '../../../support/pages.js';
import type { Mailbag } from '../../../threads/mail.js';
import type { Member } from '../../../threads/team.js';
import { LOG } from '../../semiring.js';
import { Assembler, type Assembly } from './assembler.js';
import { type BulkFst, ExplorationStopped } from './bulk-fst.js';
import { NameTable } from './name-table.js';
import { Unit } from './unit.js';
import { Visitor } from './visitor.js';

/** What the members are told at the start. */
export interface Layout {
  cuts: Int32Array;
  /** For each unit, the memory for its table of names. */
  tables: Int32Array[];
  maxLong: number;
}

export type Request =
  { kind: 'visit'; bags?: (Mailbag | undefined)[] } | { kind: 'reply' | 'store'; assembly: Assembly };

/** How one member stands after a round. */
export interface Progress {
  /** For each of its units. */
  units: { index: number; numStates: number; numArcs: number; numLetters: number; sent?: Mailbag }[];
  numLong: number;
  isStopped: boolean;
  firstUnit: number | undefined;
  isLog: boolean;
}

/** One member's part in `exploreInParallel`: every `member.count`th unit. */
export class Explorer {
  private readonly units: Unit[] = [];
  private readonly visitor: Visitor;
  private readonly assembler: Assembler;
  /** This round's bags are written while the last round's are being read. */
  private memories = [new Pages(), new Pages()];
  private readonly isLog: boolean;

  constructor(fst: BulkFst, { cuts, tables, maxLong }: Layout, member: Member) {
    const forGrowth = new Pages();
    const spool = member.newSpool();
    for (let index = member.index; index < tables.length; index += member.count)
      this.units.push(new Unit(index, new NameTable(tables[index], forGrowth.take), spool));
    this.visitor = new Visitor(fst, cuts, maxLong);
    this.assembler = new Assembler(cuts, this.visitor.firstUnit);
    this.isLog = fst.semiring === LOG;
  }

  answer(request: Request): Progress | undefined {
    if (request.kind === 'visit') return this.visitAll(request.bags);
    this.memories = [];
    for (const unit of this.units) {
      unit.names.discard();
      this.assembler[request.kind](unit, request.assembly);
    }
    return undefined;
  }

  private visitAll(bags: (Mailbag | undefined)[] | undefined): Progress {
    const { visitor } = this;
    const { outbox, firstUnit } = visitor;
    const [memory] = this.memories.reverse();
    memory.recycle();
    const progress: Progress = { units: [], numLong: 0, isStopped: false, firstUnit, isLog: this.isLog };
    try {
      for (const unit of this.units) {
        if (bags || unit.index === firstUnit) visitor.visit(unit, bags);
        const { index, numStates, numArcs, numLetters } = unit;
        const sent = outbox.isEmpty ? undefined : outbox.seal(memory.take);
        progress.units.push({ index, numStates, numArcs, numLetters, sent });
      }
    } catch (error) {
      if (!(error instanceof ExplorationStopped)) throw error;
      progress.isStopped = true;
    }
    return { ...progress, numLong: visitor.numLong };
  }
}

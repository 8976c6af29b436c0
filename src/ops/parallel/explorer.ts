import { LOG } from '../../fst/semiring.js';
import { attach, type SharedFst } from '../../fst/shared-fst.js';
import { BagMemory, type Mailbag } from '../../support/mail.js';
import type { Member } from '../../support/team.js';
import { ExplorationStopped, type PortableFst } from './portable-fst.js';
import { type Offsets, Unit } from './unit.js';
import { Visitor } from './visitor.js';

export type Request =
  | { kind: 'visit'; bags?: (Mailbag | undefined)[] }
  | { kind: 'forget' }
  | { kind: 'store'; whole: SharedFst; offsets: Offsets }
  | { kind: 'link'; whole: SharedFst; offsets: Offsets };

/** How one member stands after a round. */
export interface Progress {
  /** For each of its units. */
  units: { index: number; numStates: number; numArcs: number; sent?: Mailbag }[];
  numLong: number;
  isStopped: boolean;
  firstUnit: number | undefined;
  isLog: boolean;
}

/** One member's part in `exploreInParallel`: every `member.count`th unit. */
export class Explorer {
  private units: Unit[] = [];
  private visitor: Visitor | undefined;
  /** This round's bags are written while the last round's are being read. */
  private memories = [new BagMemory(), new BagMemory()];
  private readonly isLog: boolean;

  constructor(fst: PortableFst, cuts: Int32Array, maxLong: number, member: Member) {
    const spool = member.newSpool();
    for (let index = member.index; index < cuts.length - 1; index += member.count)
      this.units.push(new Unit(index, spool));
    this.visitor = new Visitor(fst, cuts, maxLong);
    this.isLog = fst.semiring === LOG;
  }

  answer(request: Request): Progress | undefined {
    if (request.kind === 'visit') return this.visitAll(request.bags);
    if (request.kind === 'forget') {
      this.visitor = undefined;
      this.memories = [];
      for (const unit of this.units) unit.names.clear();
    } else if (request.kind === 'store') {
      const whole = attach(request.whole);
      for (const unit of this.units) unit.store(whole, request.offsets);
    } else {
      for (const unit of this.units) unit.link(request.whole.next, request.offsets);
    }
    return undefined;
  }

  private visitAll(bags: (Mailbag | undefined)[] | undefined): Progress {
    const visitor = this.visitor as Visitor;
    const { outbox, firstUnit } = visitor;
    const [memory] = this.memories.reverse();
    memory.recycle();
    const progress: Progress = { units: [], numLong: 0, isStopped: false, firstUnit, isLog: this.isLog };
    try {
      for (const unit of this.units) {
        if (bags || unit.index === firstUnit) visitor.visit(unit, bags);
        const { index, numStates, numArcs } = unit;
        const sent = outbox.isEmpty ? undefined : outbox.seal((length) => memory.allocate(length));
        progress.units.push({ index, numStates, numArcs, sent });
      }
    } catch (error) {
      if (!(error instanceof ExplorationStopped)) throw error;
      progress.isStopped = true;
    }
    return { ...progress, numLong: visitor.numLong };
  }
}

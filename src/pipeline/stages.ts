import type { Size } from '../fst/fst.js';
import type { Problem } from '../support/errors.js';
import type { StageReport } from '../targets/folder/report.js';

/** What a build tells whoever is watching it. */
export type BuildEvent =
  | { type: 'stage-start'; name: string }
  | ({ type: 'stage-end' } & StageReport)
  | { type: 'estimate'; arcs: number; memoryBytes: number }
  | { type: 'warning'; warning: Problem };

/** Times and counts the stages of a build. A stage may run inside another, whose time then leaves it out. */
export class Stages {
  readonly reports: StageReport[] = [];

  constructor(readonly notify: (event: BuildEvent) => void) {}

  fst<T extends Size>(name: string, make: () => T): T {
    const finish = this.begin(name);
    const fst = make();
    finish({ states: fst.numStates, arcs: fst.numArcs });
    return fst;
  }

  async sized<T extends Size>(name: string, make: () => Promise<T>): Promise<T> {
    const finish = this.begin(name);
    const fst = await make();
    finish({ states: fst.numStates, arcs: fst.numArcs });
    return fst;
  }

  async task<T>(name: string, work: () => Promise<T>): Promise<T> {
    const finish = this.begin(name);
    const result = await work();
    finish({});
    return result;
  }

  /** Reports a stage that had nothing to do, and left the graph as it was. */
  skip(name: string, { numStates: states, numArcs: arcs }: Size): void {
    this.begin(name)({ states, arcs, skipped: true });
  }

  private begin(name: string): (size: Pick<StageReport, 'states' | 'arcs' | 'skipped'>) => void {
    this.notify({ type: 'stage-start', name });
    const began = performance.now();
    const firstInner = this.reports.length;
    return (size) => {
      const inner = this.reports.slice(firstInner).reduce((sum, { seconds }) => sum + seconds, 0);
      const seconds = Math.max(Math.round(performance.now() - began - 1000 * inner), 0) / 1000;
      const report = { name, ...size, seconds, memoryBytes: process.memoryUsage.rss() };
      this.reports.push(report);
      this.notify({ type: 'stage-end', ...report });
    };
  }
}

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { SizedFst } from '../fst/fst.js';
import type { Problem } from '../support/errors.js';
import type { StageReport } from './report.js';

/** What a build tells whoever is watching it. */
export type BuildEvent =
  | { type: 'stage-start'; name: string }
  | ({ type: 'stage-end' } & StageReport)
  | { type: 'estimate'; arcs: number; memoryBytes: number }
  | { type: 'warning'; warning: Problem };

/** After a stage that made this many arcs, what it no longer needs is worth a collection. */
const COLLECT_FROM_ARCS = 200_000;

/** Times and counts the stages of a build. A stage may run inside another, whose time then leaves it out. */
export class Stages {
  readonly reports: StageReport[] = [];

  constructor(readonly notify: (event: BuildEvent) => void) {}

  machine<T extends SizedFst>(name: string, make: () => T): T {
    const finish = this.begin(name);
    const fst = make();
    finish({ states: fst.numStates, arcs: fst.numArcs });
    return fst;
  }

  async task<T>(name: string, work: () => Promise<T>): Promise<T> {
    const finish = this.begin(name);
    const result = await work();
    finish({});
    return result;
  }

  /** The collector sees a few small objects where there are gigabytes of arrays, and would let them lie. */
  releaseMemory(): void {
    if (this.reports.some(({ arcs = 0 }) => arcs >= COLLECT_FROM_ARCS)) collectGarbage();
  }

  private begin(name: string): (size: Pick<StageReport, 'states' | 'arcs'>) => void {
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

let gc: (() => void) | undefined;

function collectGarbage(): void {
  if (!gc) {
    setFlagsFromString('--expose-gc');
    gc = runInNewContext('gc') as () => void;
  }
  gc();
}

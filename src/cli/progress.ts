import type { BuildEvent } from '../pipeline/stages.js';
import { describeProblem } from '../support/errors.js';
import { formatBytes, grouped, printable } from '../support/text.js';
import type { Report, StageReport } from '../targets/folder/report.js';

export interface Watcher {
  onEvent(event: BuildEvent): void;
  /** `error` is set if the build failed. */
  close(report: Report | undefined, error?: unknown): void;
}

/** A smaller graph is built before its user could read an estimate, so none is printed. */
const LONG_BUILD_ARCS = 3_000_000;
const TICK_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** Warnings and notes always, and a line for each stage if `showStages`. On a terminal the running stage shows its time. */
export function textWatcher(showStages: boolean): Watcher {
  const { stderr } = process;
  const isLive = showStages && stderr.isTTY && process.env.TERM !== 'dumb';
  const running: { name: string; began: number }[] = [];
  const say = (line: string): void => void stderr.write(`${isLive ? CLEAR_LINE : ''}${printable(line)}\n`);
  const tick = (): void => {
    const stage = running.at(-1);
    if (stage)
      stderr.write(
        `${CLEAR_LINE}${stageLine({ name: stage.name, seconds: (performance.now() - stage.began) / 1000 })}`,
      );
  };
  const timer = isLive ? setInterval(tick, TICK_MS) : undefined;
  return {
    onEvent(event) {
      if (event.type === 'warning') say(`warning: ${describeProblem(event.warning)}`);
      else if (event.type === 'stage-start') running.push({ name: event.name, began: performance.now() });
      else if (event.type === 'stage-end' && running.pop() && showStages) say(stageLine(event));
      else if (event.type === 'estimate' && showStages && event.arcs >= LONG_BUILD_ARCS) {
        say(
          `expecting about ${Math.round(event.arcs / 1e6)} million arcs and ${formatBytes(event.memoryBytes)} of memory`,
        );
      }
    },
    close(report) {
      clearInterval(timer);
      for (const note of notesOf(report)) say(`note: ${note}`);
      if (isLive) stderr.write(CLEAR_LINE);
    },
  };
}

function notesOf(report: Report | undefined): Set<string> {
  return new Set([report, ...Object.values(report?.slots ?? {})].flatMap((part) => part?.notes ?? []));
}

export function stageLine({
  name,
  states,
  arcs,
  seconds,
  memoryBytes,
  skipped,
}: Omit<StageReport, 'memoryBytes'> & { memoryBytes?: number }): string {
  if (skipped) return `${name.padEnd(10)}${'skipped'.padStart(19)}`;
  const count = (value: number | undefined, unit: string): string =>
    (value === undefined ? '' : `${grouped(value)} ${unit}`).padStart(19);
  const memory = memoryBytes === undefined ? '' : formatBytes(memoryBytes).padStart(10);
  return `${name.padEnd(10)}${count(states, 'states')}${count(arcs, 'arcs')}${seconds.toFixed(2).padStart(9)} s${memory}`;
}

/** One pino JSON line for each event, on standard error. */
export async function jsonWatcher(): Promise<Watcher> {
  const { pino } = await import('pino');
  const logger = pino({ name: 'hclg', base: {} }, process.stderr);
  return {
    onEvent(event) {
      if (event.type === 'warning') logger.warn(event, describeProblem(event.warning));
      else
        logger.info(
          { ...event, name: undefined, stage: 'name' in event ? event.name : undefined },
          event.type,
        );
    },
    close(report, error) {
      for (const note of notesOf(report)) logger.info({ type: 'note' }, note);
      if (report) logger.info({ type: 'done', graph: report.graph, seconds: report.seconds }, 'done');
      else
        logger.error(
          { type: 'failed', problems: (error as { problems?: unknown }).problems },
          (error as Error).message,
        );
    },
  };
}

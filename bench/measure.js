import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** @typedef {{ seconds: number, cpuSeconds: number, peakBytes: number }} Measurement */

export const HCLG = `'${process.execPath}' '${fileURLToPath(new URL('../dist/bin/hclg.js', import.meta.url))}'`;

const SAMPLE_MS = 100;

/**
 * A process can end between one read and the next.
 * @type {<T>(read: () => T) => T | ''}
 */
const readOrEmpty = (read) => {
  try {
    return read();
  } catch {
    return '';
  }
};
/** @param {string} path */
const textOf = (path) => readOrEmpty(() => readFileSync(path, 'utf8'));

/**
 * @param {string} pid
 * @returns {string[]}
 */
function descendants(pid) {
  const children = [...readOrEmpty(() => readdirSync(`/proc/${pid}/task`))].flatMap((task) =>
    textOf(`/proc/${pid}/task/${task}/children`).split(' ').filter(Boolean),
  );
  return children.flatMap((child) => [child, ...descendants(child)]);
}

/**
 * The memory in use by all of a shell's commands together, or the most that any one has had.
 * @param {string} pid
 */
function memoryOf(pid) {
  const statuses = descendants(pid).map((child) => textOf(`/proc/${child}/status`));
  /** @param {'VmRSS' | 'VmHWM'} field */
  const bytes = (field) =>
    statuses.map((status) => 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1] ?? 0));
  return Math.max(
    bytes('VmRSS').reduce((a, b) => a + b, 0),
    ...bytes('VmHWM'),
  );
}

/**
 * Runs a shell script, and gives its wall time, CPU time and peak memory.
 * @param {string} script
 * @param {string} cwd
 * @returns {Promise<Measurement>}
 */
export async function measure(script, cwd) {
  const began = performance.now();
  const shell = spawn('bash', ['-eo', 'pipefail', '-c', `{ ${script}; } >&2; times`], {
    cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of /** @type {const} */ (['stdout', 'stderr']))
    shell[name].on('data', (text) => (output[name] = (output[name] + text).slice(-2000)));
  let peakBytes = 0;
  const sampler = setInterval(
    () => (peakBytes = Math.max(peakBytes, memoryOf(String(shell.pid)))),
    SAMPLE_MS,
  );
  const [status] = await once(shell, 'close');
  clearInterval(sampler);
  if (status !== 0) throw new Error(`${script}\nfailed with:\n${output.stderr}`);
  const times = [...output.stdout.matchAll(/(\d+)m([\d.]+)s/g)].map(
    ([, minutes, seconds]) => 60 * Number(minutes) + Number(seconds),
  );
  return {
    seconds: (performance.now() - began) / 1000,
    cpuSeconds: times.reduce((a, b) => a + b),
    peakBytes,
  };
}

/**
 * The median times of several runs, and the highest peak.
 * @param {Measurement[]} runs
 * @returns {Measurement}
 */
export function median(runs) {
  /** @param {keyof Measurement} key */
  const middle = (key) => runs.map((run) => run[key]).sort((a, b) => a - b)[runs.length >> 1];
  return {
    seconds: middle('seconds'),
    cpuSeconds: middle('cpuSeconds'),
    peakBytes: Math.max(...runs.map((run) => run.peakBytes)),
  };
}

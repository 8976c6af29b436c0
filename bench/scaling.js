// Predicts a build's time on more cores than this machine has.
//
//   node bench/scaling.js RECIPE
//
// The build runs on one thread, as a team of 32 members that take turns. Each request then counts for as long as the
// busiest of N threads would take, and everything else counts as serial. Memory traffic is left out, so it flatters.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Inputs } from '../dist/io/inputs.js';
import { Compilation } from '../dist/pipeline/compile.js';
import { DISK } from '../dist/pipeline/disk/disk.js';
import { loadRecipe } from '../dist/pipeline/load-recipe.js';
import { planRecipe } from '../dist/pipeline/plan.js';
import { Stages } from '../dist/pipeline/stages.js';
import { Seat, WorkerPool } from '../dist/pipeline/threads/pool.js';
import { FolderWriter } from '../dist/targets/folder/folder-writer.js';

const MEMBERS = 32;
const CORES = [1, 2, 8, 32];
/** For each count of cores, the milliseconds that the shared work would take. */
const shared = CORES.map(() => 0);

/** Work is dealt out in turn, so of fewer threads, thread `t` would do that of members `t`, `t + cores`… */
function record(/** @type {number[]} */ times) {
  for (const [i, cores] of CORES.entries()) {
    const loads = Array(cores).fill(0);
    for (const [member, time] of times.entries()) loads[member % cores] += time;
    shared[i] += Math.max(...loads);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'hclg-bench-'));
const pool = new WorkerPool();
pool.membersFor = (numPieces) => Math.max(Math.min(numPieces, MEMBERS), 1);
pool.begin = (work, input, count) => {
  const seats = Array.from(
    { length: count },
    (_, index) => new Seat(work, input, { index, count, scratchFolder: folder }),
  );
  return {
    async ask(request) {
      /** @type {number[]} */
      const times = [];
      const replies = seats.map((seat) => {
        const began = performance.now();
        const reply = seat.ask(request);
        times.push(performance.now() - began);
        return reply;
      });
      record(times);
      return replies;
    },
    end() {
      for (const seat of seats) seat.leave();
    },
  };
};

try {
  const stages = new Stages(() => {});
  const context = {
    inputs: new Inputs(DISK),
    stages,
    writer: new FolderWriter(DISK, { staging: folder, folder }),
    pool,
  };
  const plan = await planRecipe(await loadRecipe(process.argv[2]), context);
  await plan.target.writeTables?.(plan, context.writer);
  const compilation = new Compilation(plan, context);
  await plan.target.write(await compilation.run(), compilation.plan, context);
  const serial = performance.now() - shared[0];
  const reading = 1000 * (stages.reports.find(({ name }) => name === 'read')?.seconds ?? 0);
  const percent = (/** @type {number} */ time) => `${((100 * time) / performance.now()).toFixed(0)}%`;
  console.log(
    `serial: ${(serial / 1000).toFixed(1)} s, ${percent(serial)}, of which reading is ${percent(reading)}\n`,
  );
  console.log('| cores | balance | predicted time |\n| ---: | ---: | ---: |');
  for (const [i, cores] of CORES.entries()) {
    const balance = (100 * shared[0]) / (cores * shared[i]);
    console.log(`| ${cores} | ${balance.toFixed(0)}% | ${((serial + shared[i]) / 1000).toFixed(1)} s |`);
  }
} finally {
  rmSync(folder, { recursive: true });
}

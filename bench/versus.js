// Times this build of hclg beside another, in turns, so that a change in the machine's speed affects both alike.
//
//   node bench/versus.js OTHER/dist/bin/hclg.js RUNS RECIPE...
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { formatBytes } from '../dist/support/text.js';
import { HCLG, measure, median } from './measure.js';

const [other, runs, ...recipes] = process.argv.slice(2);
const commands = [`'${process.execPath}' '${resolve(other)}'`, HCLG];
const work = mkdtempSync(join(tmpdir(), 'hclg-bench-'));
try {
  console.log('| recipe | the other | this | times faster |\n| --- | ---: | ---: | ---: |');
  for (const recipe of recipes) {
    /** @type {import('./measure.js').Measurement[][]} */
    const results = [[], []];
    for (let run = 0; run < Number(runs); run++) {
      for (const [i, command] of commands.entries()) {
        rmSync(join(work, 'out'), { recursive: true, force: true });
        results[i].push(await measure(`${command} build '${resolve(recipe)}' --out out --no-cache`, work));
      }
    }
    const [theirs, ours] = results.map(median);
    const cells = [theirs, ours].map(
      ({ seconds, cpuSeconds, peakBytes }) =>
        `${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(1)} s of CPU, ${formatBytes(peakBytes)}`,
    );
    console.log(
      `| ${basename(recipe, '.json')} | ${cells.join(' | ')} | ${(theirs.seconds / ours.seconds).toFixed(2)} |`,
    );
  }
} finally {
  rmSync(work, { recursive: true });
}

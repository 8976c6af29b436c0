import type { CommandModule } from 'yargs';
import { isFolder } from '../io/files.js';
import { DISK } from '../pipeline/disk/disk.js';
import { EXIT } from './failure.js';
import { wholeNumber } from './option-types.js';
import { print, printJson } from './print.js';

interface Arguments {
  graph: string;
  recipe?: string;
  samples?: number;
  seed?: number;
  json?: boolean;
}

export const verifyCommand: CommandModule<object, Arguments> = {
  command: 'verify <graph> [recipe]',
  describe: "Check a built graph against its recipe's sources",
  builder: (parser) =>
    parser
      .positional('graph', { type: 'string', demandOption: true, describe: "The graph's folder" })
      .positional('recipe', {
        type: 'string',
        describe: 'The recipe',
        defaultDescription: 'the one it was built from',
      })
      .options({
        samples: {
          ...wholeNumber('--samples', 1),
          describe: 'How many sentences to try',
          defaultDescription: '400',
        },
        seed: { ...wholeNumber('--seed', 0), describe: 'Picks the sentences', defaultDescription: '1' },
        json: { type: 'boolean', describe: 'Print JSON' },
      })
      .example('$0 verify graph', 'Exit with 1 if anything is wrong'),
  async handler({ graph, recipe, samples = 400, seed = 1, json }) {
    const { openFolder } = await import('../pipeline/open-folder.js');
    const { verify } = await import('../check/verify.js');
    // `build` takes the recipe first, so some will give it first here.
    const [folder, recipePath] =
      recipe !== undefined && isFolder(DISK, recipe) && !isFolder(DISK, graph)
        ? [recipe, graph]
        : [graph, recipe];
    const checks = await verify(await openFolder(folder), recipePath, { samples, seed });
    if (checks.some(({ faults }) => faults.length > 0)) process.exitCode = EXIT.failedCheck;
    if (json) return printJson(checks);
    for (const { claim, faults, skipped } of checks) {
      const verdict = skipped ? 'skipped' : faults.length > 0 ? 'FAILED' : 'ok';
      print([
        `${verdict.padEnd(8)}${claim}${skipped ? `: ${skipped}` : ''}`,
        ...faults.map((fault) => `        - ${fault}`),
      ]);
    }
  },
};

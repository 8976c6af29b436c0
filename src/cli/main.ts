#!/usr/bin/env node
import { createRequire } from 'node:module';
import type { Argv } from 'yargs';
import { prepareToBuild } from '../pipeline/publication.js';
import { VERSION } from '../support/version.js';
import { buildCommand } from './build.js';
import { checkCommand } from './check.js';
import { decodeCommand } from './decode.js';
import { exitOnClosedPipe, reportFailure } from './failure.js';
import { fstCommand } from './fst.js';
import { g2pCommand } from './g2p.js';
import { infoCommand } from './info.js';
import { initCommand } from './init.js';
import { langCommand } from './lang.js';
import { linkCommand } from './link.js';
import { lmCommand } from './lm.js';
import { mkgraphCommand } from './mkgraph.js';
import { scoreCommand } from './score.js';
import { explainUsage, settleFlags, withHyphens } from './usage.js';
import { verifyCommand } from './verify.js';

exitOnClosedPipe();
const typed = process.argv[2] === 'help' ? [...process.argv.slice(3), '--help'] : process.argv.slice(2);
const args = typed[0] === 'lang' ? withHyphens(typed) : typed;
if (['build', 'mkgraph', 'check'].includes(args[0])) prepareToBuild();
// The ES module of yargs breaks help in mid-word, and is slower to load.
const yargs: (args: string[]) => Argv & { getOptions(): { array: string[] } } = createRequire(
  import.meta.url,
)('yargs/yargs');

async function main(): Promise<void> {
  const parser = yargs(args);
  await parser
    .scriptName('hclg')
    .usage('$0 <command>\n\nCompiles speech-recognition graphs.')
    .middleware((argv) => settleFlags(argv, args, parser.getOptions().array), true)
    .command(initCommand)
    .command(buildCommand)
    .command(langCommand)
    .command(mkgraphCommand)
    .command(linkCommand)
    .command(infoCommand)
    .command(checkCommand)
    .command(scoreCommand)
    .command(verifyCommand)
    .command(decodeCommand)
    .command(lmCommand)
    .command(fstCommand)
    .command(g2pCommand)
    .example('$0 build recipe.json --out graph', 'Build a graph')
    .demandCommand(1, 'name a command')
    .recommendCommands()
    .strict()
    .locale('en')
    .parserConfiguration({ 'parse-numbers': false, 'parse-positional-numbers': false, 'dot-notation': false })
    .version(VERSION)
    .alias({ help: 'h', version: 'v' })
    .wrap(Math.min(process.stdout.columns ?? 100, 100))
    .fail((message, error, usage) => {
      throw error && error.name !== 'YError'
        ? error
        : explainUsage(message ?? error.message, String(usage.help()), args);
    })
    .parseAsync();
}

main().catch((error) => {
  process.exitCode = reportFailure(error);
});

import type { CommandModule } from 'yargs';
import { mkgraph } from '../pipeline/build.js';
import { nonNegative } from './option-types.js';
import { print } from './print.js';
import { type RunArguments, runBuild, runOptions, summary } from './run-build.js';

interface Arguments extends RunArguments {
  lang: string;
  model: string;
  graph: string;
  'self-loop-scale'?: number;
  'transition-scale'?: number;
  'remove-oov'?: boolean;
}

/** mkgraph.sh still takes these and ignores them, and old recipes still pass them. */
const IGNORED = { type: 'boolean', hidden: true } as const;

export const mkgraphCommand: CommandModule<object, Arguments> = {
  command: 'mkgraph <lang> <model> <graph>',
  describe: "Build a graph as Kaldi's mkgraph.sh does",
  builder: (parser) =>
    runOptions(
      parser
        .positional('lang', {
          type: 'string',
          demandOption: true,
          describe: 'A folder with L_disambig.fst and G.fst',
        })
        .positional('model', {
          type: 'string',
          demandOption: true,
          describe: 'A folder with final.mdl and tree',
        })
        .positional('graph', { type: 'string', demandOption: true, describe: "The graph's folder" })
        .options({
          'self-loop-scale': {
            ...nonNegative('--self-loop-scale'),
            describe: 'Use 1.0 for chain models',
            defaultDescription: '0.1',
          },
          'transition-scale': {
            ...nonNegative('--transition-scale'),
            describe: 'Scales the other transitions',
            defaultDescription: '1.0',
          },
          'remove-oov': {
            type: 'boolean',
            describe: "Drop the paths that say the word in the lang folder's oov.int",
          },
          mono: IGNORED,
          'left-biphone': IGNORED,
          quinphone: IGNORED,
        }),
    ).example('$0 mkgraph --self-loop-scale 1.0 data/lang_test exp/chain exp/chain/graph', ''),
  async handler(argv) {
    const { lang, model, graph, selfLoopScale, transitionScale, removeOov } = argv;
    const report = await runBuild(argv, (options) =>
      mkgraph(lang, model, graph, { ...options, selfLoopScale, transitionScale, removeOov }),
    );
    print(await summary(report, graph));
  },
};

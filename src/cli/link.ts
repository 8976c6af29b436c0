import type { CommandModule } from 'yargs';
import { parseSlots, SLOT_FLAG } from './option-types.js';
import { print, warn } from './print.js';
import { summary } from './run-build.js';

export const linkCommand: CommandModule<
  object,
  { top: string; out: string; slot?: string[]; phones?: string; grammar?: boolean }
> = {
  command: 'link <top>',
  describe: "Join a graph's parts into one graph",
  builder: (parser) =>
    parser
      .positional('top', { type: 'string', demandOption: true, describe: "The top part's folder" })
      .options({
        out: {
          alias: 'o',
          type: 'string',
          requiresArg: true,
          demandOption: true,
          describe: "The graph's folder",
        },
        slot: SLOT_FLAG,
        phones: {
          type: 'string',
          requiresArg: true,
          describe: "The phones.txt of Kaldi's parts, if their folders have none",
        },
        grammar: { type: 'boolean', describe: "Write HCLG.gra, for Kaldi's grammar decoders" },
      })
      .example('$0 link parts --out graph', 'Join what a recipe with separate slots built')
      .example('$0 link top --slot contact=contacts --out graph', 'Join parts that were built apart'),
  async handler({ top, out, slot, phones, grammar }) {
    const { link } = await import('../pipeline/parts/link.js');
    const report = await link(top, out, { slots: parseSlots(slot), phones, grammar });
    for (const warning of report.warnings) warn(warning);
    print(await summary(report, out));
  },
};

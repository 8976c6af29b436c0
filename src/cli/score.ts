import type { CommandModule } from 'yargs';
import { splitWords } from '../support/text.js';
import { EXIT } from './failure.js';
import { parseSlots, SLOT_FLAG } from './option-types.js';
import { aligned, print, printJson, warn } from './print.js';

export const scoreCommand: CommandModule<
  object,
  { graph: string; words?: string[]; slot?: string[]; json?: boolean }
> = {
  command: 'score <graph> [words..]',
  describe: 'Tell whether a graph can say a sentence, and at what cost',
  builder: (parser) =>
    parser
      .positional('graph', { type: 'string', demandOption: true, describe: "The graph's folder" })
      .positional('words', {
        type: 'string',
        array: true,
        describe: 'The sentence; put -- before one that begins with a dash',
      })
      .option('slot', SLOT_FLAG)
      .option('json', { type: 'boolean', describe: 'Print JSON' })
      .example('$0 score graph "turn the light on"', 'Show the cost and the pronunciations'),
  async handler({ graph, words = [], slot, json, _: rest }) {
    const { openFolder } = await import('../pipeline/open-folder.js');
    const { scoreSentence } = await import('../decode/score-sentence.js');
    const sentence = splitWords([...words, ...rest.slice(1)].join(' '));
    if (words.length === 0 && rest.length < 2) warn('no words are given, so this is the empty sentence');
    const score = await scoreSentence(await openFolder(graph), sentence, { slots: parseSlots(slot) });
    if (!score.sayable) process.exitCode = EXIT.failedCheck;
    if (json) printJson(score);
    else if (!score.sayable)
      print([`cannot be said: ${score.word === undefined ? '' : `word ${score.position}, `}${score.reason}`]);
    else
      print([
        `cost ${score.cost.toFixed(4)}`,
        ...aligned(
          score.segments.map(({ word = '', phones }) => ['', word, phones.join(' ')]),
          3,
        ),
      ]);
  },
};

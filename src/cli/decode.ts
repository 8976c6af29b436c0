import { join } from 'node:path';
import type { CommandModule } from 'yargs';
import { countErrors, NO_ERRORS, type WordErrors } from '../decode/transcript.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { DISK } from '../pipeline/disk/disk.js';
import { InputError } from '../support/errors.js';
import { plural, quote } from '../support/text.js';
import { nonNegative, numberOption, parseSlots, SLOT_FLAG } from './option-types.js';
import { print, warn } from './print.js';
import { expandPattern } from './shell.js';

interface Arguments {
  graph: string;
  scores: string[];
  'acoustic-scale'?: number;
  beam?: number;
  'max-active'?: number;
  transcript?: string;
  lattices?: string;
  'lattice-beam'?: number;
  slot?: string[];
  switches?: string;
  json?: boolean;
}

export const decodeCommand: CommandModule<object, Arguments> = {
  command: 'decode <graph> <scores..>',
  describe: 'Recognize words from per-frame acoustic scores',
  builder: (parser) =>
    parser
      .positional('graph', { type: 'string', demandOption: true, describe: "The graph's folder" })
      .positional('scores', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'Kaldi archives, .npy files or Sphinx score dumps',
      })
      .options({
        'acoustic-scale': {
          ...numberOption('--acoustic-scale', 'a number above 0', (scale) => scale > 0 && scale < Infinity),
          describe: 'Multiplies the log-likelihoods',
          defaultDescription: '1 for a CTC or chain model, or else 0.1',
        },
        beam: {
          ...nonNegative('--beam'),
          describe: 'Drop states this much worse than the best; inf drops none',
          defaultDescription: '16',
        },
        'max-active': {
          ...numberOption(
            '--max-active',
            'a whole number from 1 up',
            (count) => count >= 1 && Math.floor(count) === count,
          ),
          describe: 'The most states to keep in a frame',
          defaultDescription: 'no limit',
        },
        transcript: {
          type: 'string',
          requiresArg: true,
          describe: 'A file of ids and words, to count errors against',
        },
        lattices: {
          type: 'string',
          requiresArg: true,
          describe: 'A folder to write each word lattice to, as ID.fst',
        },
        'lattice-beam': {
          ...nonNegative('--lattice-beam'),
          describe: 'Keep sentences within this cost of the best',
          defaultDescription: '6',
        },
        slot: SLOT_FLAG,
        switches: {
          type: 'string',
          requiresArg: true,
          describe:
            'A file of lines "ID SLOT DIR" or "ID SLOT off", each of which holds from that utterance on',
        },
        json: { type: 'boolean', describe: 'Print a JSON line for each utterance, with its cost' },
      })
      .example('$0 decode graph scores.ark --transcript text', 'Decode, and count the errors'),
  async handler(argv) {
    const { latticeBeam = 6, lattices, json } = argv;
    const { readFileWith } = await import('../io/inputs.js');
    const { readScores } = await import('../decode/scores/read-scores.js');
    const { readTranscript } = await import('../decode/transcript.js');
    const { openFolder } = await import('../pipeline/open-folder.js');
    const { FolderDecoder } = await import('../decode/folder-decoder.js');
    const transcript =
      argv.transcript === undefined ? undefined : await readFileWith(DISK, argv.transcript, readTranscript);
    const { readSwitches } = await import('../decode/switches.js');
    const { withParts } = await import('../pipeline/parts/graph-parts.js');
    const switches =
      argv.switches === undefined ? undefined : await readFileWith(DISK, argv.switches, readSwitches);
    const folder = await withParts(await openFolder(argv.graph), { slots: parseSlots(argv.slot) });
    const parts = folder.parts;
    if (switches && !parts)
      throw new InputError({ file: argv.graph, cause: 'it has no separate slots to switch' });
    const decoder = await FolderDecoder.open(folder);
    const usual = decoder.defaults;
    const { acousticScale = usual.acousticScale, beam = usual.beam, maxActive = usual.maxActive } = argv;
    const search = { acousticScale, beam, maxActive, keepsLattice: lattices !== undefined };
    let decode = decoder.searchWith(search);
    let errors = NO_ERRORS;

    for (const path of argv.scores.flatMap(expandPattern)) {
      await readFileWith(DISK, path, (file) =>
        readScores(file, async (utterance) => {
          const { id, numFrames: frames } = utterance;
          for (const [slot, filling] of switches?.get(id) ?? []) await parts?.fill(slot, filling);
          if (switches?.delete(id)) decode = (await FolderDecoder.open(folder)).searchWith(search);
          const { words: labels, lattice, ...figures } = decode(utterance, path);
          const words = labels.map((label) => decoder.words.describe(label));
          print([json ? JSON.stringify({ id, words, frames, ...figures }) : [id, ...words].join(' ')]);
          if (!figures.isComplete)
            warn(`no path of ${quote(id)} reached the end of a sentence. Try a wider --beam`);
          if (lattice) await writeLattice(lattices as string, id, lattice, latticeBeam);
          if (!transcript) return;
          if (!transcript.has(id))
            throw new InputError({ file: argv.transcript, cause: `it has no line for ${quote(id)}` });
          errors = countErrors(transcript.get(id) as string[], words, errors);
        }),
      );
    }
    for (const id of switches?.keys() ?? [])
      warn(`no utterance is called ${quote(id)}, so its switches were not made`);
    if (transcript) print([json ? JSON.stringify(errors) : errorRate(errors)]);
  },
};

async function writeLattice(folder: string, id: string, searched: PackedFst, beam: number): Promise<void> {
  const { wordLattice } = await import('../decode/word-lattice.js');
  const { encodeOpenFst } = await import('../io/openfst/write-binary.js');
  const { makeFolder, replaceFile } = await import('../pipeline/disk/write-file.js');
  // An id may hold a slash, and must not choose where the file goes.
  const name = id.replace(/[^\p{L}\p{N}_.+-]/gu, (character) => `%${character.codePointAt(0)?.toString(16)}`);
  await makeFolder(folder);
  await replaceFile(
    join(folder, `${name}.fst`),
    encodeOpenFst({ fst: wordLattice(searched, beam) }, 'vector'),
  );
}

function errorRate({ words, errors, substitutions, deletions, insertions }: WordErrors): string {
  const rate = words === 0 ? 'undefined' : `${((100 * errors) / words).toFixed(1)}%`;
  return `WER ${rate}: ${plural(errors, 'error')} in ${plural(words, 'word')} (${substitutions} substituted, ${deletions} deleted, ${insertions} inserted)`;
}

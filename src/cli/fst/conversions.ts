import { fromRegex } from '../../fst/ops/regular/from-regex.js';
import { toRegex } from '../../fst/ops/regular/to-regex.js';
import type { LabelledFst } from '../../fst/packed-fst.js';
import type { Semiring } from '../../fst/semiring.js';
import { type DrawOptions, toDot } from '../../io/dot.js';
import { readText } from '../../io/lines.js';
import { ARC_TYPES } from '../../io/openfst/layout.js';
import { attLines, readAtt } from '../../io/openfst/text.js';
import { encodeSymbols } from '../../io/symbols.js';
import { FILE_TYPES } from '../../library/fst-files.js';
import { toSvg } from '../../library/svg.js';
import { printable } from '../../support/text.js';
import { nonNegative, numberOption } from '../option-types.js';
import {
  choice,
  type Flags,
  flag,
  load,
  type Operation,
  path,
  read,
  save,
  tableAt,
  write,
  writeLines,
} from './operation.js';

const FST_TYPE = {
  fst_type: choice('The type of the file; hclg is our own', ...FILE_TYPES),
  fst_align: flag('Align a const or compact file, so that it can be mapped into memory'),
};
const SYMBOL_FLAGS = {
  acceptor: flag('Each arc has one label'),
  isymbols: path('A table for the input labels'),
  osymbols: path('A table for the output labels'),
  ssymbols: path('A table for the states'),
};
const SHOWING_FLAGS = {
  ...SYMBOL_FLAGS,
  numeric: flag('Show numbers even where there are symbols'),
  show_weight_one: flag('Show weights of one'),
};

/** The machine with the symbol tables to print it by, and the table of its states' names. */
async function toShow(
  file: string | undefined,
  flags: Flags,
): Promise<LabelledFst & { stateName?: (state: number) => string }> {
  const { fst, inputSymbols, outputSymbols } = await load(file);
  if (flags.numeric) return { fst };
  const states = await tableAt(flags.ssymbols);
  return {
    fst,
    inputSymbols: (await tableAt(flags.isymbols)) ?? inputSymbols,
    outputSymbols: (await tableAt(flags.osymbols)) ?? outputSymbols,
    stateName: states && ((state) => states.describe(state)),
  };
}

const inches = (name: string, describe: string): Flags => ({
  [name]: { ...nonNegative(`--${name}`), describe },
});

export const CONVERSIONS: Record<string, Operation> = {
  compile: {
    describe: 'Make a binary of the text form',
    files: '[text.fst [binary.fst]]',
    flags: {
      ...SYMBOL_FLAGS,
      ...FST_TYPE,
      arc_type: choice('The semiring: standard is tropical', ...ARC_TYPES.keys()),
      regex: flag('The text is a regular expression'),
      keep_isymbols: flag('Store the input table'),
      keep_osymbols: flag('Store the output table'),
      keep_state_numbering: flag('Do not renumber the states'),
    },
    async run([from, to], flags) {
      const [inputSymbols, outputSymbols, stateSymbols] = [
        await tableAt(flags.isymbols),
        await tableAt(flags.osymbols),
        await tableAt(flags.ssymbols),
      ];
      const semiring = ARC_TYPES.get(flags.arc_type) as Semiring;
      const options = {
        semiring,
        acceptor: flags.acceptor,
        inputSymbols,
        outputSymbols,
        stateSymbols,
        keepStateNumbers: flags.keep_state_numbering,
      };
      const fst = await read(from, async (file) =>
        flags.regex ? fromRegex(await readText(file), options) : readAtt(file, options),
      );
      await save(
        to,
        {
          fst,
          inputSymbols: flags.keep_isymbols ? inputSymbols : undefined,
          outputSymbols: flags.keep_osymbols ? outputSymbols : undefined,
        },
        flags,
      );
    },
  },
  convert: {
    describe: "Change a file's type",
    files: '[in.fst [out.fst]]',
    flags: FST_TYPE,
    run: async ([from, to], flags) => save(to, await load(from), flags),
  },
  print: {
    describe: 'Write the text form',
    files: '[binary.fst [text.fst]]',
    flags: {
      ...SHOWING_FLAGS,
      regex: flag('Write a regular expression instead'),
      save_isymbols: path('Write the input table here'),
      save_osymbols: path('Write the output table here'),
    },
    async run([from, to], flags) {
      const shown = await toShow(from, flags);
      // A file or a pipe must get the symbols as they are, but a terminal must not obey them.
      const spell = to === undefined && process.stdout.isTTY ? printable : undefined;
      await writeLines(
        to,
        flags.regex
          ? [(spell ?? String)(toRegex(shown))]
          : attLines(shown, {
              acceptor: flags.acceptor,
              showWeightOne: flags.show_weight_one,
              stateName: shown.stateName,
              spell,
            }),
      );
      if (flags.save_isymbols && shown.inputSymbols)
        await write(flags.save_isymbols, [encodeSymbols(shown.inputSymbols)]);
      if (flags.save_osymbols && shown.outputSymbols)
        await write(flags.save_osymbols, [encodeSymbols(shown.outputSymbols)]);
    },
  },
  draw: {
    describe: 'Draw as DOT, or as SVG',
    files: '[binary.fst [drawing]]',
    flags: {
      ...SHOWING_FLAGS,
      format: {
        choices: ['dot', 'svg'],
        describe: 'The language',
        defaultDescription: 'svg for a file named so, or else dot',
      },
      title: path('A caption'),
      vertical: flag('Bottom to top instead of left to right'),
      portrait: flag('Drawings are upright in any case'),
      precision: {
        ...numberOption(
          '--precision',
          'a whole number from 1 to 20',
          (digits) => Number.isInteger(digits) && digits >= 1 && digits <= 20,
        ),
        describe: 'Digits of a weight',
      },
      ...inches('fontsize', 'In points'),
      ...inches('width', 'The most width, in inches'),
      ...inches('height', 'The most height, in inches'),
      ...inches('nodesep', 'The gap between states side by side'),
      ...inches('ranksep', 'The gap between states one after another'),
    },
    async run([from, to], flags) {
      const shown = await toShow(from, flags);
      const {
        acceptor,
        title,
        vertical,
        precision,
        width,
        height,
        fontsize: fontSize,
        nodesep: nodeGap,
        ranksep: rankGap,
      } = flags;
      const size: DrawOptions['size'] = width || height ? [width ?? 8.5, height ?? 11] : undefined;
      const options = {
        acceptor,
        title,
        vertical,
        precision,
        size,
        fontSize,
        nodeGap,
        rankGap,
        showWeightOne: flags.show_weight_one,
        stateName: shown.stateName,
      };
      const isSvg = flags.format ? flags.format === 'svg' : /\.svg$/i.test(to ?? '');
      await write(to, [Buffer.from(isSvg ? await toSvg(shown, options) : toDot(shown, options))]);
    },
  },
};

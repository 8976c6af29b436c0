import type { InputFile } from '../../io/input-file.js';
import { forEachLine } from '../../io/lines.js';
import { grown } from '../../support/arrays.js';
import { quote } from '../../support/text.js';
import type { Utterance, UtteranceVisitor } from './utterance.js';

const CLOSING_BRACKET = 0x5d;

/** Reads a text Kaldi archive: each key, then a matrix in brackets with a line for each frame. */
export async function readTextArchive(
  file: InputFile,
  loneId: string,
  visit: UtteranceVisitor,
): Promise<void> {
  const { diagnostics } = file;
  const complete: Utterance[] = [];
  let open: Utterance | undefined;
  const visitComplete = async (): Promise<void> => {
    for (const utterance of complete.splice(0)) await visit(utterance);
  };
  const numLines = await forEachLine(
    file,
    (line) => {
      let first = 0;
      if (!open) {
        const opening = line.texts().slice(0, 2);
        const bracket = opening.findIndex((text) => text === '[' || text === '[]');
        // A key may begin as a comment does.
        if (line.looksLikeComment() && (bracket < 0 || /^[#;/]+$/.test(opening[0]))) return;
        first = bracket + 1;
        if (first === 0) {
          const cause = `${quote(line.toString())} does not begin a matrix of scores`;
          diagnostics.fatal(line.number, cause, 'Give a Kaldi archive, a .npy file or a Sphinx score dump');
        }
        open = {
          id: first === 1 ? loneId : line.text(0),
          numFrames: 0,
          numPdfs: 0,
          logLikelihoods: new Float32Array(0),
        };
      }
      const last = line.numFields - 1;
      const closes = line.bytes[line.end[last] - 1] === CLOSING_BRACKET;
      if (closes && --line.end[last] === line.begin[last]) line.numFields--;
      const width = line.numFields - first;
      if (width > 0) {
        open.numPdfs ||= width;
        if (width !== open.numPdfs)
          diagnostics.fatal(
            line.number,
            `the frame has ${width} scores, and those before it ${open.numPdfs}`,
          );
        const at = open.numFrames++ * width;
        if (at + width > open.logLikelihoods.length)
          open.logLikelihoods = grown(open.logLikelihoods, at + width);
        for (let i = 0; i < width; i++) {
          open.logLikelihoods[at + i] = line.value(first + i);
          if (Number.isNaN(open.logLikelihoods[at + i]))
            diagnostics.fatal(line.number, `the score ${quote(line.text(first + i))} is not a number`);
        }
      }
      if (!closes) return;
      complete.push({
        ...open,
        logLikelihoods: open.logLikelihoods.subarray(0, open.numFrames * open.numPdfs),
      });
      open = undefined;
    },
    visitComplete,
  );
  if (open)
    diagnostics.fatal(
      numLines,
      'the file is truncated: its last matrix has no closing bracket',
      'Copy or write it again',
    );
}

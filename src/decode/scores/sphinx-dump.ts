import { readSphinxHeader } from '../../acoustic/index.js';
import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import type { Utterance } from './utterance.js';

export const SPHINX_MAGIC = 's3\n';
/** Scores are stored negated, and shifted right by ten bits. */
const SCORE_UNIT = -1024;

/** Reads the senone scores that PocketSphinx writes under `-senlogdir`. */
export async function readSphinxDump(file: InputFile, id: string): Promise<Utterance> {
  const cursor = new ByteCursor(await file.bytes(), file.diagnostics);
  const header = readSphinxHeader(cursor);
  const numPdfs = Number(header.get('n_sen'));
  const scale = SCORE_UNIT * Math.log(Number(header.get('logbase')));
  if (!Number.isInteger(numPdfs) || numPdfs < 1 || numPdfs >= 2 ** 16 || !(scale < 0)) {
    const cause = 'this Sphinx file is not a dump of scores: its header has no n_sen or logbase';
    file.diagnostics.fatal(undefined, cause);
  }
  const numFrames = Math.ceil(cursor.remaining / (2 + 2 * numPdfs));
  const logLikelihoods = new Float32Array(numFrames * numPdfs);
  for (let at = 0; at < logLikelihoods.length; ) {
    if (cursor.uint16() !== numPdfs) {
      const cause = 'a frame scores only some of the senones';
      file.diagnostics.fatal(undefined, cause, 'Dump them with -compallsen yes');
    }
    for (const end = at + numPdfs; at < end; at++) logLikelihoods[at] = scale * cursor.int16();
  }
  return { id, numFrames, numPdfs, logLikelihoods };
}

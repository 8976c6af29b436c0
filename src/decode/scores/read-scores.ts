import { basename } from 'node:path';
import type { InputFile } from '../../io/input-file.js';
import { quote } from '../../support/text.js';
import { readBinaryArchive, readTextArchive } from './kaldi.js';
import { NPY_MAGIC, readNpy } from './npy.js';
import { readSphinxDump, SPHINX_MAGIC } from './sphinx-dump.js';
import type { UtteranceVisitor } from './utterance.js';

/** Reads per-frame scores, telling their format from their content. A lone recording is named after its file. */
export async function readScores(file: InputFile, visit: UtteranceVisitor): Promise<void> {
  const id = basename(file.path).split('.')[0];
  let count = 0;
  const checkAndVisit: UtteranceVisitor = (utterance) => {
    const { logLikelihoods, numPdfs } = utterance;
    for (let i = 0; i < logLikelihoods.length; i++) {
      if (logLikelihoods[i] < Infinity) continue;
      const cause = `frame ${Math.floor(i / numPdfs)} of ${quote(utterance.id)} has the score ${logLikelihoods[i]}`;
      file.diagnostics.fatal(undefined, cause);
    }
    count++;
    return visit(utterance);
  };
  if (file.startsWith(NPY_MAGIC)) await checkAndVisit(await readNpy(file, id));
  else if (file.startsWith(SPHINX_MAGIC)) await checkAndVisit(await readSphinxDump(file, id));
  else if (/^([^ \0]+ )?\0B[^\0]/.test(file.head.toString('latin1', 0, 512)))
    await readBinaryArchive(file, id, checkAndVisit);
  else await readTextArchive(file, id, checkAndVisit);
  if (count === 0) file.diagnostics.fatal(undefined, 'the file holds no scores');
}

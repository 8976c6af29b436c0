import { quote } from '../support/text.js';
import type { InputFile } from './input/input-file.js';
import { forEachLine } from './input/lines.js';

/** Reads a Kaldi `text` file: on each line an utterance's id, then its words. */
export async function readTranscript(file: InputFile): Promise<Map<string, string[]>> {
  const transcript = new Map<string, string[]>();
  await forEachLine(file, (line) => {
    const [id, ...words] = line.texts();
    if (id === '#') return;
    if (transcript.has(id) && transcript.get(id)?.join(' ') !== words.join(' ')) {
      file.diagnostics.error(line.number, `${quote(id)} is listed twice, with different words`);
    }
    transcript.set(id, words);
  });
  return transcript;
}

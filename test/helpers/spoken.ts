import { Inputs } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { describeProblem } from '../../src/support/errors.js';
import { readCorpus, sentencesOf } from '../../src/text/corpus.js';
import { speakText } from '../../src/text/speak.js';
import { fileWith } from './files.js';

/** The sentences of `content` as spoken, joined by "|". `vocabulary` has its words between spaces. */
export async function speak(content, language, vocabulary) {
  const known = new Set(vocabulary?.split(' '));
  const spellingOf = vocabulary && ((word) => (known.has(word) ? word : undefined));
  const typed = await new Inputs(DISK).read('grammar', fileWith(content, 'text.txt'), readCorpus);
  const warnings = [];
  const text = await speakText(typed, { language, spellingOf }, warnings);
  return {
    spoken: [...sentencesOf(text)]
      .map(([ids]) => Array.from(ids, (id) => text.words[id]).join(' '))
      .join('|'),
    lines: [...text.lines],
    said: warnings.map(describeProblem).join('\n'),
  };
}

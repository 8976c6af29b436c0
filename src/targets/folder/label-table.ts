import type { InputFile } from '../../io/input-file.js';
import { forEachLine } from '../../io/lines.js';
import { quote } from '../../support/text.js';

/** One thing that an input label can mean: a transition out of one state of one phone's HMM. */
export interface LabelMeaning {
  label: number;
  /** The column of the acoustic scores that the label takes, or `undefined` for a transition that takes no frame. */
  pdf: number | undefined;
  phone: string;
  state: number;
  /** The state that the transition leads to; its own for a self-loop. */
  to: number | 'end';
}

const VERSION = 1;
const MAX_LABEL = 2 ** 25;
const TITLE = '# hclg labels';

export function* labelTableLines(meanings: LabelMeaning[]): Generator<string> {
  yield `${TITLE} ${VERSION}`;
  yield '# label pdf phone state to';
  for (const { label, pdf, phone, state, to } of meanings)
    yield `${label} ${pdf ?? '-'} ${phone} ${state} ${to}`;
}

export async function readLabelTable(file: InputFile): Promise<LabelMeaning[]> {
  const { diagnostics } = file;
  const meanings: LabelMeaning[] = [];
  await forEachLine(file, (line) => {
    if (line.looksLikeComment()) {
      if (line.toString().startsWith(TITLE) && line.index(3) > VERSION) {
        diagnostics.fatal(line.number, 'this table is from a newer release', 'Upgrade hclg');
      }
      return;
    }
    const [label, pdf, state, to] = [0, 1, 3, 4].map((field) =>
      line.numFields === 5 ? line.index(field) : -1,
    );
    if (
      label < 0 ||
      label > MAX_LABEL ||
      state < 0 ||
      (pdf < 0 && label > 0) ||
      (to < 0 && line.text(4) !== 'end')
    ) {
      diagnostics.error(
        line.number,
        `expected a label, pdf, phone, state and next state, not ${quote(line.toString())}`,
      );
      return;
    }
    meanings.push({
      label,
      pdf: pdf < 0 ? undefined : pdf,
      phone: line.text(2),
      state,
      to: to < 0 ? 'end' : to,
    });
  });
  return meanings;
}

// The graph is the text that `k2.Fsa.from_str(text, acceptor=False)` reads. Its labels are token ids, which are ours
// less one; its weights are scores, or negated costs; and its one final state, the last, is entered by arcs labelled
// -1.
import { FstBuilder } from '../fst/builder.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import type { InputFile } from '../io/input-file.js';
import { readFileWith } from '../io/inputs.js';
import { forEachLine } from '../io/lines.js';
import { formatWeight } from '../io/openfst/text.js';
import { encodeLines } from '../io/text-buffer.js';
import { quote } from '../support/text.js';
import type { Target } from './target.js';
import { warnUnlessBlankIsFirst, writeCtcGraph } from './writers/ctc.js';
import { writeWordTables } from './writers/word-tables.js';

const FILE = 'HLG.k2.txt';

/** k2 and icefall, which load a graph from text. */
export const k2: Target<'k2'> = {
  name: 'k2',
  models: ['ctc'],
  refuses: ['fstType', 'aligned'],
  problems({ model }) {
    if (model.topology !== 'compact') return [];
    const cause = 'the compact topology needs ε-arcs, and k2 takes a frame on every arc';
    return [{ path: ['model', 'topology'], cause, remedy: 'Leave out "model.topology"' }];
  },
  warnings: (model, recipe) => warnUnlessBlankIsFirst(model, recipe, 'icefall', 'Decode with k2 itself'),
  labels: 'pdfs',
  isEpsilonFree: true,
  files: [FILE],
  writeTables: writeWordTables,
  write: (graph, plan, context) =>
    writeCtcGraph(graph, plan, context, { file: FILE, encode: (fst) => encodeLines(k2Lines(fst)) }),
  open: async (folder) => [await readFileWith(folder.files, folder.pathOf(FILE), readK2)],
};

/** `fst` must start in state 0 and have no input ε. */
function* k2Lines(fst: PackedFst): Generator<string> {
  const { firstArc, input, output, weight, next, numStates } = fst;
  const score = (cost: number): string => (cost === 0 ? '0' : formatWeight(-cost));
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      yield `${state} ${next[arc]} ${input[arc] - 1} ${output[arc]} ${score(weight[arc])}`;
    if (fst.isFinal(state)) yield `${state} ${numStates} -1 -1 ${score(fst.final(state))}`;
  }
  yield String(numStates);
}

async function readK2(file: InputFile): Promise<PackedFst> {
  const { diagnostics } = file;
  const builder = new FstBuilder(TROPICAL);
  let highest = 0;
  let end = -1;
  await forEachLine(file, (line) => {
    if (line.numFields === 1) {
      end = line.index(0);
      return;
    }
    const indexAt = (field: number): number => (line.numFields === 5 ? line.index(field) : -1);
    const [from, to, label, word] = [0, 1, 2, 3].map(indexAt);
    const isLast = from >= 0 && line.text(2) === '-1';
    const isInOrder = from >= 0 && from >= builder.numStates - 1 && from <= builder.numStates;
    if (!isInOrder || to < 0 || (!isLast && (label < 0 || word < 0)) || !Number.isFinite(line.value(4)))
      diagnostics.fatal(line.number, `expected the next arc of a k2 graph, not ${quote(line.toString())}`);
    if (from === builder.numStates) builder.addState();
    if (isLast) return builder.setFinal(from, 0 - line.value(4));
    builder.addArc(from, label + 1, word, 0 - line.value(4), to);
    highest = Math.max(highest, to);
  });
  if (end !== builder.numStates || highest >= end)
    diagnostics.fatal(undefined, 'the graph is truncated: it does not end with its final state');
  builder.start = 0;
  return builder.build();
}

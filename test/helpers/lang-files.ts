// Lang folders whose L and G are shaped unlike ours.
import { encodeOpenFst } from '../../src/io/openfst/write-binary.js';
import { bytesOf } from './files.js';
import { kaldiModel } from './kaldi-files.js';
import { machine } from './machines.js';
import { SILENCE } from './systems.js';

export const fstFile = (rows, type = 'vector') => bytesOf(encodeOpenFst({ fst: machine(rows) }, type));

const table = (symbols) => ['<eps>', ...symbols].map((symbol, label) => `${symbol} ${label}\n`).join('');
const cost = (probability) => -Math.log(probability);

/** A state for every history, and back-off arcs that read `backOff`. */
function grammarRows({ order, ngrams }, labelOf, backOff) {
  const histories = ['<s>', '', ...ngrams.keys()].filter(
    (history) => history === '' || history.split(' ').length < order,
  );
  const stateOf = (words) =>
    histories.includes(words.join(' ')) ? histories.indexOf(words.join(' ')) : stateOf(words.slice(1));
  return [...ngrams].flatMap(([ngram, { logProb, logBackoff }]) => {
    const words = ngram.split(' ');
    const [from, word] = [stateOf(words.slice(0, -1)), words.at(-1)];
    if (word === '</s>') return [[from, -Math.LN10 * logProb]];
    const down =
      words.length < order
        ? [[stateOf(words), stateOf(words.slice(1)), backOff, 0, -Math.LN10 * logBackoff]]
        : [];
    return word === '<s>'
      ? down
      : [...down, [from, stateOf(words), labelOf(word), labelOf(word), -Math.LN10 * logProb]];
  });
}

/**
 * `shape.writeLate` puts words on their last arc, and `shape.plainBackOff` makes back-off arcs read ε. Every
 * pronunciation gets a disambiguation symbol of its own, and ε-arcs choose silence.
 */
export function langFiles(system, shape = {}) {
  const { dictionary, model, silence, grammar } = system;
  const { files, transitionId } = kaldiModel(model, true);
  const marks = ['#0', '#1', ...dictionary.map((_, i) => `#${i + 2}`)];
  const phones = [...model.phones, ...marks];
  const words = [...new Set([...dictionary.map(({ word }) => word), 'unsayable', '#0'])];
  const [phone, word] = [phones, words].map((symbols) => (symbol) => 1 + symbols.indexOf(symbol));
  const [CHOOSE, BETWEEN, PAUSED] = [0, 1, 2];
  const rows = [
    [BETWEEN],
    [CHOOSE, BETWEEN, 0, 0, cost(1 - (silence?.probability ?? 0))],
    [BETWEEN, BETWEEN, phone('#0'), word('#0')],
  ];
  if (silence)
    rows.push(
      [CHOOSE, PAUSED, phone(SILENCE), 0, cost(silence.probability)],
      [PAUSED, BETWEEN, phone('#1'), 0],
    );
  let free = 3;
  for (const [index, entry] of dictionary.entries()) {
    const { length } = entry.phones;
    const place = (i) => (length === 1 ? 'S' : i === 0 ? 'B' : i === length - 1 ? 'E' : 'I');
    const symbols = [
      ...entry.phones.map((name, i) => (model.hasPositions ? `${name}_${place(i)}` : name)),
      marks[index + 2],
    ];
    for (const [i, symbol] of symbols.entries()) {
      const output = i === (shape.writeLate ? length : 0) ? word(entry.word) : 0;
      rows.push([
        i === 0 ? BETWEEN : free - 1,
        i === length ? CHOOSE : free++,
        phone(symbol),
        output,
        i === 1 ? cost(entry.probability) : 0,
      ]);
    }
  }
  return {
    transitionId,
    files: {
      ...files,
      'lang/L_disambig.fst': fstFile(rows),
      'lang/G.fst': fstFile(grammarRows(grammar, word, shape.plainBackOff ? 0 : word('#0')), 'const'),
      'lang/phones.txt': table(phones),
      'lang/words.txt': table(words),
      'lang/oov.int': '1\n',
      'lang/phones/disambig.int': marks.map((mark) => `${phone(mark)}\n`).join(''),
    },
  };
}

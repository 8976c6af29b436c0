// Writes a random system as Kaldi would have: a tree, a transition model and a dict folder.
import { arpaText, dictionaryText, outputSection } from './system-files.js';
import { EDGE, SILENCE } from './systems.js';

const number = (method, value) => {
  const bytes = Buffer.alloc(4);
  bytes[method](value);
  return bytes;
};
const sized = (method, value, size = 4) => Buffer.concat([Buffer.of(size), number(method, value)]);

/** Strings are tokens, numbers are integers, and objects name their type. */
function kaldiObject(items, binary) {
  const asText = (item) =>
    item.ints || item.reals
      ? `[ ${(item.ints ?? item.reals).join(' ')} ]\n`
      : (item.real ?? item.unsigned ?? item);
  if (!binary) return `${items.map(asText).join(' ')} `;
  const asBytes = (item) => {
    if (typeof item === 'string') return [Buffer.from(`${item} `)];
    if (typeof item === 'number') return [sized('writeInt32LE', item)];
    if (item.ints)
      return [
        sized('writeInt32LE', item.ints.length),
        ...item.ints.map((value) => number('writeInt32LE', value)),
      ];
    if (item.reals)
      return [
        Buffer.from('FV '),
        sized('writeInt32LE', item.reals.length),
        ...item.reals.map((value) => number('writeFloatLE', value)),
      ];
    return ['real' in item ? sized('writeFloatLE', item.real) : sized('writeUInt32LE', item.unsigned, 0xfc)];
  };
  return Buffer.concat([Buffer.from('\0B'), ...items.flatMap(asBytes)]);
}

/** Tables on the centre and the class, and a chain of questions on each context. */
function treeItems({ phones, left, right, hmms, isChain }) {
  const names = [EDGE, ...phones];
  const table = (key, children) => ['TE', key, { unsigned: children.length }, '(', ...children.flat(), ')'];
  const ask = (window) => {
    const key = window.indexOf(undefined);
    if (key < 0) {
      const { pdfs } = hmms.get(window.join(' '));
      return table(
        -1,
        (isChain ? pdfs.flat() : pdfs.map(([pdf]) => pdf)).map((pdf) => ['CE', pdf]),
      );
    }
    const answers = names.map((name) => ask(window.with(key, name)));
    return answers.reduceRight((no, yes, phone) => ['SE', key, { ints: [phone] }, '{'].concat(yes, no, '}'));
  };
  const open = Array(left + 1 + right).fill(undefined);
  const root = table(left, [['NULL'], ...phones.map((phone) => ask(open.with(left, phone)))]);
  return ['ContextDependency', open.length, left, 'ToPdf', ...root, 'EndContextDependency'];
}

function transitionStates({ phones, left, hmms }) {
  const states = new Map();
  for (const [window, { topology, pdfs }] of hmms) {
    const phone = 1 + phones.indexOf(window.split(' ')[left]);
    for (const [state, pair] of pdfs.entries())
      states.set([phone, state, ...pair].join(), { tuple: [phone, state, ...pair], topology });
  }
  return [...states.values()].sort((a, b) => a.tuple.map((value, i) => value - b.tuple[i]).find(Boolean));
}

/** The topology's own probabilities are flat, so that only the trained ones give the right costs. */
function topologyItems(topologies, isChain, binary) {
  const classes = (state) => (isChain ? [2 * state, 2 * state + 1] : [state]);
  const moves = (topology, state, ...token) =>
    topology[state].flatMap(({ to }) => [...token, to, { real: 1 / topology[state].length }]);
  if (binary) {
    const entry = (topology) => [
      topology.length + 1,
      ...topology.flatMap((_, state) => [
        ...classes(state),
        topology[state].length,
        ...moves(topology, state),
      ]),
      ...classes(0).fill(-1),
      0,
    ];
    const indices = [...topologies.keys()];
    return [
      { ints: indices.map((i) => i + 1) },
      { ints: [-1, ...indices] },
      ...(isChain ? [-1] : []),
      topologies.length,
      ...topologies.flatMap(entry),
    ];
  }
  const tokens = isChain ? ['<ForwardPdfClass>', '<SelfLoopPdfClass>'] : ['<PdfClass>'];
  const stateItems = (topology, state) => [
    ...['<State>', state, ...classes(state).flatMap((pdfClass, i) => [tokens[i], pdfClass])],
    ...[...moves(topology, state, '<Transition>'), '</State>'],
  ];
  return topologies.flatMap((topology, i) => [
    ...['<TopologyEntry>', '<ForPhones>', i + 1, '</ForPhones>'],
    ...topology.flatMap((_, state) => stateItems(topology, state)),
    ...['<State>', topology.length, '</State>', '</TopologyEntry>'],
  ]);
}

export function kaldiModel(model, binary) {
  const states = transitionStates(model);
  const topologies = model.phones.map((_, i) => states.find(({ tuple }) => tuple[0] === i + 1).topology);
  const moves = states.flatMap(({ tuple, topology }) =>
    topology[tuple[1]].map((move) => ({ ...move, key: [...tuple, move.to].join() })),
  );
  const list = model.isChain ? 'Tuples' : 'Triples';
  const items = [
    ...[
      '<TransitionModel>',
      '<Topology>',
      ...topologyItems(topologies, model.isChain, binary),
      '</Topology>',
    ],
    ...[
      `<${list}>`,
      states.length,
      ...states.flatMap(({ tuple }) => tuple.slice(0, model.isChain ? 4 : 3)),
      `</${list}>`,
    ],
    ...[
      '<LogProbs>',
      { reals: [0, ...moves.map(({ probability }) => Math.log(probability))] },
      '</LogProbs>',
    ],
    ...['</TransitionModel>', '<Nnet3>'],
  ];
  const ids = new Map(moves.map(({ key }, i) => [key, i + 1]));
  return {
    files: {
      'model/tree': kaldiObject(treeItems(model), binary),
      'model/final.mdl': kaldiObject(items, binary),
      'model/phones.txt': ['<eps>', ...model.phones, '#0', '#1']
        .map((phone, label) => `${phone} ${label}\n`)
        .join(''),
    },
    transitionId: ({ phone, state, to, pdfs }) =>
      ids.get([1 + model.phones.indexOf(phone), state, ...pdfs, to].join()),
  };
}

export function kaldiFiles(system, binary = true, output = {}) {
  const { silence, dictionary } = system;
  const { files, transitionId } = kaldiModel(system.model, binary);
  const lexicon = dictionary[0].silence
    ? {
        'dict/lexiconp_silprob.txt': dictionaryText(dictionary),
        'dict/silprob.txt': `<s> ${silence.startProbability}\n</s>_s ${silence.endFactorAfterSilence}\n</s>_n ${silence.endFactorAfterWord}\noverall 0.2\n`,
      }
    : { 'dict/lexiconp.txt': dictionaryText(dictionary) };
  return {
    transitionId,
    files: {
      ...files,
      ...lexicon,
      'dict/lexicon.txt': 'ignored a\n',
      'dict/optional_silence.txt': `${SILENCE}\n`,
      'dict/silence_phones.txt': `${SILENCE}\n`,
      'lm.arpa': arpaText(system.grammar),
      'recipe.json': {
        grammar: { path: 'lm.arpa', maxLostMass: 1 },
        lexicon: { path: 'dict', silence: { probability: silence?.probability ?? 0 } },
        model: { format: 'kaldi', path: 'model' },
        output: { ...outputSection(system), ...output },
      },
    },
  };
}

import { SILENCE } from './systems.js';

export function arpaText({ order, ngrams }) {
  const sections = Array.from({ length: order }, (_, i) =>
    [...ngrams]
      .filter(([ngram]) => ngram.split(' ').length === i + 1)
      .map(([ngram, { logProb, logBackoff }]) =>
        [logProb, ngram, ...(logBackoff ? [logBackoff] : [])].join('\t'),
      ),
  );
  const header = sections.map(({ length }, i) => `ngram ${i + 1}=${length}`);
  const body = sections.flatMap((lines, i) => ['', `\\${i + 1}-grams:`, ...lines]);
  return ['\\data\\', ...header, ...body, '', '\\end\\', ''].join('\n');
}

export const dictionaryText = (dictionary) =>
  dictionary
    .map(
      ({ word, probability, silence, phones }) =>
        `${[word, probability, ...(silence ?? []), ...phones].join(' ')}\n`,
    )
    .join('');

function inventoryText({ phones, left, right, hmms }) {
  const topologies = [...new Set([...hmms.values()].map(({ topology }) => topology))];
  const moves = (topology, state) =>
    topology[state].map(({ to, probability }) => `${to === topology.length ? 'end' : to}:${probability}`);
  const rule = (window, { topology, pdfs }) =>
    `hmm ${window} t${topologies.indexOf(topology)} ${pdfs.map((pair) => pair.join('/')).join(' ')}`;
  const anyHmmOf = (phone) => [...hmms].find(([window]) => window.split(' ')[left] === phone)[1];
  return [
    'inventory 1',
    `context ${left} ${right}`,
    ...topologies.flatMap((topology, i) => [
      `topology t${i}`,
      ...topology.map((_, state) => `state ${state} ${moves(topology, state).join(' ')}`),
    ]),
    ...[...hmms].map(([window, hmm]) => rule(window, hmm)),
    ...phones.map((phone) => rule(`${'* '.repeat(left)}${phone}${' *'.repeat(right)}`, anyHmmOf(phone))),
  ].join('\n');
}

export const outputSection = ({ selfLoopScale, transitionScale, push, selfLoops }) => ({
  selfLoopScale,
  transitionScale,
  push,
  selfLoops,
});

/** A system as an ARPA file, a dictionary, an inventory and their recipe. */
export function systemFiles(system, output = {}) {
  return {
    'lm.arpa': arpaText(system.grammar),
    'words.dict': dictionaryText(system.dictionary),
    inventory: inventoryText(system.model),
    'recipe.json': {
      grammar: { path: 'lm.arpa', maxLostMass: 1 },
      lexicon: { path: 'words.dict', silence: system.silence && { phone: SILENCE, ...system.silence } },
      model: { format: 'inventory', path: 'inventory' },
      output: { ...outputSection(system), ...output },
    },
  };
}

// Random small recognition systems, as plain objects that brute-force.ts scores and system-files.ts writes out.
import { Random } from './random.js';

export const EDGE = '<edge>';
export const SILENCE = 'sil';
const BASE_PHONES = ['a', 'b', SILENCE];

export function randomSystem(seed, overrides = {}) {
  const random = new Random(seed);
  const words = random.list(2, 4, (i) => `w${i}`);
  const hasPositions = random.chance(0.3);
  const [left, right] = random.pick([
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
    ...(hasPositions
      ? []
      : [
          [1, 1],
          [2, 1],
          [1, 2],
          [2, 0],
        ]),
  ]);
  const silenceKind = random.pick(['none', 'uniform', 'uniform', 'by word']);
  const phones = hasPositions
    ? [SILENCE, ...BASE_PHONES.flatMap((phone) => [...'BEIS'].map((at) => `${phone}_${at}`))]
    : BASE_PHONES;
  const isChain = random.chance(0.25);
  const topologies = new Map(BASE_PHONES.map((phone) => [phone, randomTopology(random)]));
  const numPdfs = random.int(2, 5);
  const hmms = new Map();
  for (const window of windowsOf(phones, left, right)) {
    const topology = topologies.get(window[left].split('_')[0]);
    const pdf = () => random.int(0, numPdfs - 1);
    const pdfs = topology.map(() => [pdf(), pdf()]).map(([first, loop]) => [first, isChain ? loop : first]);
    hmms.set(window.join(' '), { topology, pdfs });
  }
  return {
    grammar: randomGrammar(random, [...words, ...(random.chance(0.3) ? ['unsayable'] : [])]),
    dictionary: words.flatMap((word) => randomPronunciations(random, word, silenceKind === 'by word')),
    silence: silenceKind === 'none' ? undefined : randomSilence(random, silenceKind === 'by word'),
    model: { phones, left, right, hasPositions, isChain, hmms },
    selfLoopScale: random.pick([1, 0.1]),
    transitionScale: random.pick([1, 1, 0.5]),
    push: random.pick(['log', 'log', 'none']),
    selfLoops: true,
    ...overrides,
  };
}

export function windowsOf(phones, left, right) {
  let windows = [[]];
  for (let place = 0; place <= left + right; place++) {
    windows = windows.flatMap((window) =>
      (place === left ? phones : [EDGE, ...phones]).map((phone) => [...window, phone]),
    );
  }
  return windows;
}

/** With skips, cycles and states that have no loop. */
function randomTopology(random) {
  const length = random.pick([1, 1, 1, 2, 2, 3]);
  return Array.from({ length }, (_, state) => {
    const targets = Array.from({ length: length + 1 }, (_, to) => to).filter(
      (to) => to === state + 1 || random.chance(to === state ? 0.7 : 0.3),
    );
    const shares = targets.map(() => random.int(1, 4));
    const total = shares.reduce((a, b) => a + b);
    return targets.map((to, i) => ({ to, probability: shares[i] / total }));
  });
}

/** Not normalized: costs must be kept whatever the mass. */
function randomGrammar(random, words) {
  const order = random.int(1, 4);
  const ngrams = new Map();
  const extend = (history) => {
    for (const word of [...words, '</s>', ...(history.length === 0 ? ['<s>'] : [])]) {
      if (history.length > 0 && !random.chance(0.45)) continue;
      const ngram = [...history, word];
      const continues = ngram.length < order && word !== '</s>';
      const logBackoff = continues && random.chance(0.8) ? random.decimal(-1, 0.1) : 0;
      ngrams.set(ngram.join(' '), { logProb: word === '<s>' ? -99 : random.decimal(-1.5, -0.2), logBackoff });
      if (continues) extend(ngram);
    }
  };
  extend([]);
  return { order, ngrams };
}

/** So few phones make homophones, prefixes and words that sound like silence common. */
function randomPronunciations(random, word, bySilence) {
  const spellings = random.list(1, 2, () =>
    random.list(1, 3, () => random.pick(['a', 'a', 'b', 'b', SILENCE])).join(' '),
  );
  return [...new Set(spellings)].map((spelling) => ({
    word,
    phones: spelling.split(' '),
    probability: random.pick([1, random.decimal(0.1, 1)]),
    silence: bySilence
      ? [random.decimal(0.1, 0.9), random.decimal(0.5, 1.5), random.decimal(0.5, 1.5)]
      : undefined,
  }));
}

function randomSilence(random, byWord) {
  const probability = random.decimal(0.1, 0.9);
  const factor = () => (byWord ? random.decimal(0.5, 1.5) : 1);
  const startProbability = byWord ? random.decimal(0.1, 0.9) : probability;
  return { probability, startProbability, endFactorAfterSilence: factor(), endFactorAfterWord: factor() };
}

import { EPSILON } from '../../fst/fst.js';
import { filterArcs } from '../../fst/ops/map-arcs.js';
import { coaccessibleStates } from '../../fst/ops/reachability.js';
import { ABSENT } from '../../support/hash.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { type OptionalSilence, Pronunciations } from '../pronunciations.js';
import { type PhoneGraph, SEVERAL_WORDS } from './phone-graph.js';

/** The dictionary of a graph, in the graph's word labels. */
interface RecoveredLexicon {
  pronunciations: Pronunciations;
  silence: OptionalSilence | undefined;
  /** Words with infinitely many pronunciations, such as one that is modelled by a loop of phones. They get no entry. */
  endless: number[];
}

/** Determinization rounds costs, so probabilities that differ by less than this share were equal before it. */
const ROUNDING = 0.005;
/** A word whose paths take more steps than this is endless. An ordinary one, with all its variants, takes far fewer. */
const MAX_STEPS_A_WORD = 5000;
const MAX_PHONES = 1000;

/**
 * Finds the lexicon that a graph was built from, by listing its utterances of one word and of none.
 *
 * Those of no word tell the silence phone and how likely it is at the start. A pronunciation x then shows as x, x SIL
 * and SIL x. The first two give its probability and that of silence after it, and the third its factor after silence.
 * Only products along a whole path can be seen, so the figures may differ from the original ones, but every sentence
 * gets the same cost. Linear in the pronunciations' total length.
 */
export function recoverLexicon(graph: PhoneGraph): RecoveredLexicon {
  const { utterances, probability, endless } = shortUtterances(graph);
  const ids = [...probability.keys()];
  const probabilityOf = (...utterance: number[]): number => probability[utterances.find(utterance)] ?? 0;
  const pause = ids.find((id) => utterances.item(id, 0) === EPSILON && utterances.length(id) === 2);
  const phone = pause === undefined ? EPSILON : utterances.item(pause, 1);
  const [empty, paused] = [probabilityOf(EPSILON) || 1, probabilityOf(EPSILON, phone)];

  const pronunciations = new Pronunciations(ids.length >> 2);
  for (const id of ids) {
    const [word, ...phones] = utterances.get(id);
    const isKnown = (rest: number[]): boolean =>
      rest.length > 0 && utterances.find([word, ...rest]) !== ABSENT;
    const hasPause =
      (phones[0] === phone && isKnown(phones.slice(1))) ||
      (phones.at(-1) === phone && isKnown(phones.slice(0, -1)));
    if (word === EPSILON || phones.length === 0 || hasPause || endless.has(word)) continue;
    const [plain, thenPause] = [probability[id], probabilityOf(word, ...phones, phone)];
    const withSilence = {
      probabilityAfter: thenPause / (plain + thenPause),
      factorAfterSilence: roundedToOne(probabilityOf(word, phone, ...phones) / paused / (plain / empty)),
      factorAfterWord: 1,
    };
    const total = roundedToOne((plain + thenPause) / empty);
    pronunciations.add(word, phones, total, pause === undefined ? undefined : withSilence);
  }
  const endFactor = roundedToOne(empty + paused);
  const silence = {
    phone,
    probability: poolSilenceInPlace(pronunciations),
    startProbability: Number((paused / (empty + paused)).toPrecision(4)),
    endFactorAfterSilence: endFactor,
    endFactorAfterWord: endFactor,
  };
  return { pronunciations, silence: pause === undefined ? undefined : silence, endless: [...endless] };
}

/** Averages the words' silence probabilities. If they are all alike it removes them, which makes a smaller graph. */
function poolSilenceInPlace(entries: Pronunciations): number {
  const figures = [...entries.silence.values()];
  const probability =
    figures.reduce((sum, { probabilityAfter }) => sum + probabilityAfter, 0) / figures.length;
  const isUsual = figures.every(
    ({ probabilityAfter, factorAfterSilence }) =>
      factorAfterSilence === 1 && roundedToOne(probabilityAfter / probability) === 1,
  );
  if (isUsual) entries.silence.clear();
  return Number(probability.toPrecision(4));
}

function roundedToOne(factor: number): number {
  return Math.abs(factor - 1) < ROUNDING ? 1 : factor;
}

/**
 * Lists the utterances of at most one word, each as that word or ε and then its phones, with its best path's probability.
 */
function shortUtterances({ fst, phoneOf }: PhoneGraph) {
  const { firstArc, input, output, weight, next } = fst;
  const canEndUnwritten = coaccessibleStates(filterArcs(fst, (arc) => output[arc] === EPSILON));
  const [utterances, probability, endless] = [new SequenceTable(), [] as number[], new Set<number>()];
  const utterance = [EPSILON];
  let stepsLeft = 0;
  const walk = (state: number, cost: number, depth: number): void => {
    const [word] = utterance;
    if (depth > MAX_PHONES || (word !== EPSILON && --stepsLeft < 0)) {
      endless.add(word);
      return;
    }
    if (fst.isFinal(state)) {
      const id = utterances.intern(utterance);
      probability[id] = Math.max(probability[id] ?? 0, Math.exp(-cost - fst.final(state)));
    }
    for (let arc = firstArc[state]; arc < firstArc[state + 1] && !endless.has(word); arc++) {
      const written = word === EPSILON ? output[arc] : word;
      if (written === SEVERAL_WORDS || (word !== EPSILON && output[arc] !== EPSILON)) continue;
      if (written !== EPSILON && !canEndUnwritten[next[arc]]) continue;
      if (written !== word) stepsLeft = MAX_STEPS_A_WORD;
      const { length } = utterance;
      utterance[0] = written;
      if (input[arc] !== EPSILON) utterance.push(phoneOf[input[arc]]);
      walk(next[arc], cost + weight[arc], depth + 1);
      utterance.length = length;
      utterance[0] = word;
    }
  };
  walk(fst.start, 0, 0);
  return { utterances, probability, endless };
}

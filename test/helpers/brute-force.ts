// What a system means, worked out by listing everything. It shares no code with the product.
import { EDGE, SILENCE } from './systems.js';

const cost = (probability) => -Math.log(probability);

/** The cheapest way through the n-grams, where backing off is allowed at any point. */
export function sentenceCost({ order, ngrams }, words) {
  const known = (history) => {
    let suffix = order === 1 ? [] : history.slice(1 - order);
    while (suffix.length > 0 && !ngrams.has(suffix.join(' '))) suffix = suffix.slice(1);
    return suffix;
  };
  const best = (history, [word, ...rest]) => {
    const ngram = ngrams.get([...history, word].join(' '));
    const direct = ngram
      ? ngram.logProb + (word === '</s>' ? 0 : best(known([...history, word]), rest))
      : -Infinity;
    if (history.length === 0) return direct;
    return Math.max(
      direct,
      ngrams.get(history.join(' ')).logBackoff + best(known(history.slice(1)), [word, ...rest]),
    );
  };
  return -Math.LN10 * best(known(['<s>']), [...words, '</s>']);
}

/** Every way to say something in at most `maxPhones` phones, with its cost under the dictionary. */
function* utterances({ dictionary, silence, model }, maxPhones) {
  const placed = (phones) =>
    phones.map((phone, i) => {
      const position = phones.length === 1 ? 'S' : i === 0 ? 'B' : i === phones.length - 1 ? 'E' : 'I';
      return model.hasPositions ? `${phone}_${position}` : phone;
    });
  function* pause(words, phones, total, probability) {
    yield* speak(words, phones, total + cost(1 - probability), false);
    if (probability > 0) yield* speak(words, [...phones, SILENCE], total + cost(probability), true);
  }
  function* speak(words, phones, total, afterSilence) {
    if (phones.length > maxPhones) return;
    const ending = (afterSilence ? silence.endFactorAfterSilence : silence?.endFactorAfterWord) ?? 1;
    yield { words, phones, total: total + cost(ending) };
    for (const entry of dictionary) {
      const [after, ifSilence, ifWord] = entry.silence ?? [silence?.probability ?? 0, 1, 1];
      const said = total + cost(entry.probability * (afterSilence ? ifSilence : ifWord));
      yield* pause([...words, entry.word], [...phones, ...placed(entry.phones)], said, after);
    }
  }
  yield* pause([], [], 0, silence?.startProbability ?? 0);
}

/** Every run of frames through `phones`. A state's move comes first, and then its loops. */
function* alignments(system, phones, maxFrames, labelOf) {
  const { left, right, hmms } = system.model;
  const padded = [...Array(left).fill(EDGE), ...phones, ...Array(right).fill(EDGE)];
  function* walk(index, state, frames, total) {
    if (frames.length + phones.length - index > maxFrames) return;
    if (index === phones.length) {
      yield { frames, total };
      return;
    }
    const { topology, pdfs } = hmms.get(padded.slice(index, index + left + right + 1).join(' '));
    const stay = topology[state].find(({ to }) => to === state)?.probability ?? 0;
    const label = (to) => labelOf({ phone: phones[index], state, to, pdfs: pdfs[state] });
    for (const { to, probability } of topology[state].filter((move) => move.to !== state)) {
      let spent = total + system.transitionScale * cost(probability / (1 - stay));
      if (system.selfLoops) spent += system.selfLoopScale * cost(1 - stay);
      for (const run = [...frames, label(to)]; run.length <= maxFrames; run.push(label(state))) {
        yield* to === topology.length
          ? walk(index + 1, 0, [...run], spent)
          : walk(index, to, [...run], spent);
        if (stay === 0 || !system.selfLoops) break;
        spent += system.selfLoopScale * cost(stay);
      }
    }
  }
  yield* walk(0, 0, [], 0);
}

const pdfLabel = ({ state, to, pdfs }) => 1 + pdfs[to === state ? 1 : 0];

/** The best cost of each pair of frames and words, keyed as `relation` keys them. */
export function allPaths(system, maxFrames, wordLabel, labelOf = pdfLabel) {
  const costs = new Map();
  const grammarCosts = new Map();
  for (const { words, phones, total } of utterances(system, maxFrames)) {
    const sentence = words.map(wordLabel).join(' ');
    if (!grammarCosts.has(sentence)) grammarCosts.set(sentence, sentenceCost(system.grammar, words));
    for (const alignment of alignments(system, phones, maxFrames, labelOf)) {
      const key = `${alignment.frames.join(' ')}:${sentence}`;
      costs.set(
        key,
        Math.min(costs.get(key) ?? Infinity, grammarCosts.get(sentence) + total + alignment.total),
      );
    }
  }
  return costs;
}

import type { Origins } from '../grammar/origins.js';
import type { Random } from '../support/random.js';
import { faultsOfRow, type Listed, probabilityIn, Rows } from './ngram-rows.js';

/**
 * How a mixture departs from its definition: each history lists the words that any part lists there, with the weighted
 * sum of the parts' probabilities, and is normalized. A few look-ups for each n-gram of the histories sampled.
 */
export function checkMixture(
  { tries, mixing, mixed }: NonNullable<Origins['mixture']>,
  samples: number,
  random: Random,
): string[] {
  const mixture = new Rows(mixed);
  const mixedId = new Map(mixed.words.map((word, id) => [word, id]));
  const models = tries.map((trie, k) => {
    const ownId = new Map(trie.words.map((word, id) => [word, id]));
    return {
      rows: new Rows(trie),
      weight: mixing.parts[k].weight,
      toOwn: (id: number): number => ownId.get(mixed.words[id]) ?? -1,
      toMixed: (id: number): number => mixedId.get(trie.words[id]) ?? -1,
    };
  });
  const histories = [
    ...mixture.histories(samples, random),
    ...models.flatMap(({ rows, toMixed }) => rows.histories(samples, random).map((own) => own.map(toMixed))),
  ];
  return histories.flatMap((history) => {
    const own = models.map(({ rows, toOwn }) => rows.of(history.map(toOwn)));
    const wanted: Listed = new Map();
    for (const word of models.flatMap(({ toMixed }, k) => Array.from(own[k].listed.keys(), toMixed)))
      wanted.set(
        word,
        models.reduce((sum, { weight, toOwn }, k) => sum + weight * probabilityIn(own[k], toOwn(word)), 0),
      );
    return faultsOfRow(mixture, history, wanted);
  });
}

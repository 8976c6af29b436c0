import { IntList } from '../../support/arrays.js';
import { ABSENT, HashIndex } from '../../support/hash.js';

/** The states that share their fingerprint with another. Only these can merge. */
export interface MergeCandidates {
  states: Int32Array;
  /** For each of `states`, a number that it shares with those of equal fingerprint. */
  groupOf: Int32Array;
  numGroups: number;
}

/**
 * Slots of the filter for each state. With 8, at most about one unique fingerprint in 8 gets through. A judgement,
 * with no measurement on record: more slots let fewer through, but fit the cache worse.
 */
const FILTER_BITS_PER_STATE = 8;

/**
 * Groups equal fingerprints. Most are unique, and a bit filter sets those aside in a fraction of the memory
 * that hashing them all would take. O(V).
 *
 * The fingerprints can be divided by their value into `numParts`, for as many threads, each of which groups one `part`.
 */
export function findCandidates(fingerprints: Int32Array, part = 0, numParts = 1): MergeCandidates {
  const [lowest, limit] = [part, part + 1].map((n) => Math.floor((n * 2 ** 16) / numParts));
  const isOurs = (fingerprint: number): boolean => fingerprint >>> 16 >= lowest && fingerprint >>> 16 < limit;
  const numBits =
    2 ** Math.min(Math.ceil(Math.log2((FILTER_BITS_PER_STATE * fingerprints.length) / numParts + 16)), 30);
  // Two bits a slot: seen once, and seen again.
  const filter = new Int32Array(numBits / 16);
  let numRepeats = 0;
  for (let state = 0; state < fingerprints.length; state++) {
    if (!isOurs(fingerprints[state])) continue;
    const slot = fingerprints[state] & (numBits - 1);
    const once = 1 << (2 * (slot & 15));
    const word = filter[slot >> 4];
    const again = (word & once) << 1;
    if ((word & again) !== again) numRepeats++;
    filter[slot >> 4] = word | once | again;
  }

  const states = new IntList(4 * numRepeats);
  for (let state = 0; state < fingerprints.length; state++) {
    if (!isOurs(fingerprints[state])) continue;
    const slot = fingerprints[state] & (numBits - 1);
    if (filter[slot >> 4] & (2 << (2 * (slot & 15)))) states.push(state);
  }

  const groupOf = new Int32Array(states.length);
  const groups = new HashIndex(2 * numRepeats);
  let numGroups = 0;
  for (let i = 0; i < states.length; i++) {
    const fingerprint = fingerprints[states.values[i]];
    groupOf[i] = groups.first(fingerprint);
    if (groupOf[i] !== ABSENT) continue;
    groups.insert(fingerprint, numGroups);
    groupOf[i] = numGroups++;
  }
  return withoutLoners({ states: states.view(), groupOf, numGroups });
}

/** The filter lets some unique fingerprints through. */
function withoutLoners({ states, groupOf, numGroups }: MergeCandidates): MergeCandidates {
  const size = new Int32Array(numGroups);
  for (let i = 0; i < states.length; i++) size[groupOf[i]]++;
  let numShared = 0;
  const newGroup = size.map((count) => (count > 1 ? numShared++ : ABSENT));
  let kept = 0;
  for (let i = 0; i < states.length; i++) {
    if (newGroup[groupOf[i]] === ABSENT) continue;
    states[kept] = states[i];
    groupOf[kept++] = newGroup[groupOf[i]];
  }
  return { states: states.slice(0, kept), groupOf: groupOf.slice(0, kept), numGroups: numShared };
}

/** The candidates of several parts as one. */
export function joinCandidates(parts: MergeCandidates[]): MergeCandidates {
  const size = parts.reduce((sum, { states }) => sum + states.length, 0);
  const all = { states: new Int32Array(size), groupOf: new Int32Array(size), numGroups: 0 };
  let at = 0;
  for (const { states, groupOf, numGroups } of parts) {
    all.states.set(states, at);
    for (let i = 0; i < states.length; i++) all.groupOf[at++] = all.numGroups + groupOf[i];
    all.numGroups += numGroups;
  }
  return all;
}

import { IntList } from '../../support/arrays.js';
import { ABSENT, HashIndex } from '../../support/hash.js';

/** The states that share their fingerprint with another. Only these can merge. */
export interface MergeCandidates {
  /** In rising order. */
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
 */
export function findCandidates(fingerprints: Int32Array): MergeCandidates {
  const numBits = 2 ** Math.min(Math.ceil(Math.log2(FILTER_BITS_PER_STATE * fingerprints.length + 16)), 30);
  // Two bits a slot: seen once, and seen again.
  const filter = new Int32Array(numBits / 16);
  let numRepeats = 0;
  for (let state = 0; state < fingerprints.length; state++) {
    const slot = fingerprints[state] & (numBits - 1);
    const once = 1 << (2 * (slot & 15));
    const word = filter[slot >> 4];
    const again = (word & once) << 1;
    if ((word & again) !== again) numRepeats++;
    filter[slot >> 4] = word | once | again;
  }

  const states = new IntList(4 * numRepeats);
  for (let state = 0; state < fingerprints.length; state++) {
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
  return { states: states.subarray(0, kept), groupOf: groupOf.subarray(0, kept), numGroups: numShared };
}

import { grown, IntList } from '../../support/arrays.js';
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
 * Fingerprints are divided by their value into parts of about this many, so that a part's filter stays in the cache.
 * Each part costs a scan of them all, so their number is capped.
 */
const PART_SIZE = 1 << 20;
const MAX_PARTS = 32;

/**
 * Groups equal fingerprints. Most are unique, and a bit filter sets those aside in a fraction of the memory
 * that hashing them all would take. O(V). Each of `numThreads` can find a share of the groups.
 */
export function findCandidates(fingerprints: Int32Array, thread = 0, numThreads = 1): MergeCandidates {
  const partsEach = Math.ceil(Math.min(fingerprints.length / PART_SIZE, MAX_PARTS) / numThreads) || 1;
  const numParts = partsEach * numThreads;
  const partSize = fingerprints.length / numParts;
  const filter = new Int32Array(
    2 ** Math.min(Math.ceil(Math.log2(FILTER_BITS_PER_STATE * partSize + 16)), 30) / 16,
  );
  const states = new IntList(Math.ceil(1.1 * partSize) + 16);
  const found: MergeCandidates[] = [];
  for (let part = thread; part < numParts; part += numThreads) {
    selectPart(fingerprints, part, numParts, states);
    found.push(grouped(fingerprints, passingFilter(fingerprints, states.view(), filter.fill(0))));
  }
  return joinCandidates(found);
}

/** The scan does not branch on the fingerprints, which no processor could predict. */
function selectPart(fingerprints: Int32Array, part: number, numParts: number, into: IntList): void {
  let states = into.values;
  let count = 0;
  for (let state = 0; state < fingerprints.length; state++) {
    if (count === states.length) states = grown(states, count + 1);
    states[count] = state;
    count += +(((fingerprints[state] >>> 16) * numParts) >>> 16 === part);
  }
  into.values = states;
  into.length = count;
}

/** Those of `states` that share a slot of the filter with another, in place. */
function passingFilter(fingerprints: Int32Array, states: Int32Array, filter: Int32Array): Int32Array {
  const mask = 16 * filter.length - 1;
  // Two bits a slot: seen once, and seen again.
  for (let i = 0; i < states.length; i++) {
    const slot = fingerprints[states[i]] & mask;
    const once = 1 << (2 * (slot & 15));
    filter[slot >> 4] |= once | ((filter[slot >> 4] & once) << 1);
  }
  let count = 0;
  for (let i = 0; i < states.length; i++) {
    const slot = fingerprints[states[i]] & mask;
    states[count] = states[i];
    count += (filter[slot >> 4] >>> (2 * (slot & 15) + 1)) & 1;
  }
  return states.subarray(0, count);
}

function grouped(fingerprints: Int32Array, states: Int32Array): MergeCandidates {
  const groupOf = new Int32Array(states.length);
  const groups = new HashIndex(states.length);
  let numGroups = 0;
  for (let i = 0; i < states.length; i++) {
    const fingerprint = fingerprints[states[i]];
    groupOf[i] = groups.first(fingerprint);
    if (groupOf[i] !== ABSENT) continue;
    groups.insert(fingerprint, numGroups);
    groupOf[i] = numGroups++;
  }
  return withoutLoners({ states, groupOf, numGroups });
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

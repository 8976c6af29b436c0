import { ABSENT, HashIndex } from '../../../support/hash.js';
import { inSlices, ScratchList, SLICE } from '../../../support/scratch.js';

/** The states that share their fingerprint with another. Only these can merge. */
export interface MergeCandidates {
  states: Int32Array;
  /** For each of `states`, a number that it shares with those of equal fingerprint. */
  groupOf: Int32Array;
  numGroups: number;
}

/** With 8 slots a state, about one unique fingerprint in 8 passes. More slots pass fewer, but fit the cache worse. */
const FILTER_BITS_PER_STATE = 8;

/**
 * Fingerprints are divided by their value into shards of about this many, so that a shard's filter stays in the cache.
 * Each shard costs a scan of them all, so their number is capped.
 */
const SHARD_SIZE = 1 << 20;
const MAX_SHARDS = 32;

/**
 * Groups equal fingerprints. Most are unique, and a bit filter sets those aside in a fraction of the memory
 * that hashing them all would take. O(V). Each of `numThreads` can find a share of the groups.
 */
export function findCandidates(fingerprints: Int32Array, thread = 0, numThreads = 1): MergeCandidates {
  const shardsEach = Math.ceil(Math.min(fingerprints.length / SHARD_SIZE, MAX_SHARDS) / numThreads) || 1;
  const numShards = shardsEach * numThreads;
  const shardSize = fingerprints.length / numShards;
  const filter = new Int32Array(
    2 ** Math.min(Math.ceil(Math.log2(FILTER_BITS_PER_STATE * shardSize + 16)), 30) / 16,
  );
  const mask = 16 * filter.length - 1;
  /** The shard's states, and their fingerprints beside them. */
  const [states, values] = [0, 1].map(() => new ScratchList(Math.ceil(1.1 * shardSize) + 2 * SLICE));
  let shard = thread;
  let numPassed = 0;

  // These loops do not branch on the fingerprints, which no processor could predict.
  const select = inSlices((begin, end) => {
    states.reserve(end - begin);
    let count = states.length;
    for (let state = begin; state < end; state++) {
      states.values[count] = state;
      count += +(((fingerprints[state] >>> 16) * numShards) >>> 16 === shard);
    }
    for (let i = states.length; i < count; i++) values.push(fingerprints[states.values[i]]);
    states.length = count;
  });
  // Two bits a slot: seen once, and seen again.
  const fillFilter = inSlices((begin, end) => {
    for (let i = begin; i < end; i++) {
      const slot = values.values[i] & mask;
      const once = 1 << (2 * (slot & 15));
      filter[slot >> 4] |= once | ((filter[slot >> 4] & once) << 1);
    }
  });
  const keepSeenAgain = inSlices((begin, end) => {
    let count = numPassed;
    for (let i = begin; i < end; i++) {
      const slot = values.values[i] & mask;
      states.values[count] = states.values[i];
      values.values[count] = values.values[i];
      count += (filter[slot >> 4] >>> (2 * (slot & 15) + 1)) & 1;
    }
    numPassed = count;
  });

  const groups = new HashIndex();
  const found: MergeCandidates[] = [];
  for (; shard < numShards; shard += numThreads) {
    states.length = values.length = numPassed = 0;
    filter.fill(0);
    select(0, fingerprints.length);
    fillFilter(0, states.length);
    keepSeenAgain(0, states.length);
    found.push(dropLonersInPlace(groupInPlace(states.values.subarray(0, numPassed), values.values, groups)));
  }
  return joinCandidates(found);
}

/** Groups `states` by their `fingerprints`, and overwrites each fingerprint with the number of its group. */
function groupInPlace(states: Int32Array, fingerprints: Int32Array, groups: HashIndex): MergeCandidates {
  const groupOf = fingerprints.subarray(0, states.length);
  groups.reset(states.length);
  let numGroups = 0;
  for (let i = 0; i < states.length; i++) {
    const fingerprint = fingerprints[i];
    groupOf[i] = groups.first(fingerprint);
    if (groupOf[i] !== ABSENT) continue;
    groups.insert(fingerprint, numGroups);
    groupOf[i] = numGroups++;
  }
  return { states, groupOf, numGroups };
}

/** Drops the groups of one state, which arise because the filter lets some unique fingerprints through. */
function dropLonersInPlace({ states, groupOf, numGroups }: MergeCandidates): MergeCandidates {
  // This holds each group's size at first.
  const newGroup = new Int32Array(numGroups);
  for (let i = 0; i < states.length; i++) newGroup[groupOf[i]]++;
  let numShared = 0;
  for (let group = 0; group < numGroups; group++)
    newGroup[group] = newGroup[group] > 1 ? numShared++ : ABSENT;
  let kept = 0;
  for (let i = 0; i < states.length; i++) {
    if (newGroup[groupOf[i]] === ABSENT) continue;
    states[kept] = states[i];
    groupOf[kept++] = newGroup[groupOf[i]];
  }
  return { states: states.slice(0, kept), groupOf: groupOf.slice(0, kept), numGroups: numShared };
}

export function joinCandidates(shards: MergeCandidates[]): MergeCandidates {
  const size = shards.reduce((sum, { states }) => sum + states.length, 0);
  const all = { states: new Int32Array(size), groupOf: new Int32Array(size), numGroups: 0 };
  let at = 0;
  for (const { states, groupOf, numGroups } of shards) {
    all.states.set(states, at);
    for (let i = 0; i < states.length; i++) all.groupOf[at++] = all.numGroups + groupOf[i];
    all.numGroups += numGroups;
  }
  return all;
}

import { ByteCursor } from '../../io/byte-cursor.js';
import type { InputFile } from '../../io/input-file.js';
import type { NgramTrie } from '../trie.js';
import { type Level, turnForwards } from './backward-trie.js';
import { type Compression, mapKenlmLevels } from './kenlm-levels.js';

/** How every KenLM binary begins. */
export const KENLM_MAGIC = 'mmap lm http://kheafield.com/code ';

const FORMAT_VERSION = 5;
const TRIE_VERSION = 1;
/** Where the header's fields lie. Before the order come the magic and some numbers that show the byte order. */
const AT = { one: 60, order: 88, kind: 96, hasWords: 100, trieVersion: 104, counts: 108 };

/** By the number in the header. */
const KINDS: (string | Compression)[] = [
  'probing',
  'rest-probing',
  { quantizesWeights: false, compressesPointers: false },
  { quantizesWeights: true, compressesPointers: false },
  { quantizesWeights: false, compressesPointers: true },
  { quantizesWeights: true, compressesPointers: true },
];

const USE_ARPA = 'Use the ARPA file that it was built from';

/**
 * Reads a KenLM binary of any of the four trie kinds.
 *
 * Where pruning kept "a b c" and took "b c", KenLM puts "b c" back, with the probability that backing off gives it.
 * Nothing marks such an entry, and KenLM scores by it, so it is read as any other.
 */
export async function readKenlm(file: InputFile): Promise<NgramTrie> {
  const compression = checkHeader(file);
  const cursor = new ByteCursor(await file.bytes(), file.diagnostics);
  cursor.skip(AT.counts);
  const counts = Array.from({ length: cursor.bytes[AT.order] }, () => {
    const [low, high] = [cursor.int32(), cursor.int32()];
    return high === 0 ? low : -1;
  });
  if (counts.length < 2 || counts[0] === 0 || counts.some((count) => count < 0))
    cursor.corrupt('its n-gram counts are invalid');
  cursor.skip(-cursor.position & 7);
  // The number of words, and their hashes.
  cursor.skip(8 + 8 * counts[0]);
  const levels = mapKenlmLevels(cursor, counts, compression);
  const words = Array.from({ length: counts[0] }, () => cursor.textUntil(0));
  if (words[0] !== '<unk>') cursor.corrupt('its words do not begin with <unk>');
  const firstWord = hasInventedUnknownWord(levels) ? 1 : 0;
  return turnForwards(file, cursor, levels, words.slice(firstWord), firstWord);
}

/** Judged from the head, so that a huge file is not read only to be refused. */
function checkHeader({ head, diagnostics }: InputFile): Compression {
  const refuse = (what: string, remedy: string): never =>
    diagnostics.fatal(undefined, `this is a KenLM binary ${what}`, remedy);
  const label = head.toString('latin1', KENLM_MAGIC.length, AT.one);
  if (label.startsWith('incomplete')) refuse('that did not finish building', USE_ARPA);
  if (head.length < AT.counts) refuse('that is truncated', 'Copy or download it again');
  const version = Number(/^format version (\d+)/.exec(label)?.[1]);
  if (version !== FORMAT_VERSION) refuse(`of another format version than ${FORMAT_VERSION}`, USE_ARPA);
  if (head.readFloatLE(AT.one) !== 1) refuse('from a big-endian machine, or an old 32-bit one', USE_ARPA);
  const kind = KINDS[head.readUInt32LE(AT.kind)] ?? refuse('of no known kind', USE_ARPA);
  if (typeof kind === 'string') {
    const remedy = `${USE_ARPA}, or a binary from \`build_binary trie\``;
    return refuse(`of the ${kind} kind, which keeps only hashes of its n-grams`, remedy);
  }
  if (head.readUInt32LE(AT.trieVersion) !== TRIE_VERSION) refuse('with a trie of no known version', USE_ARPA);
  if (head[AT.hasWords] === 0) {
    const remedy = `${USE_ARPA}, or run \`build_binary trie\` without -v`;
    refuse('that was built without its vocabulary, so it keeps only hashes of its words', remedy);
  }
  return kind;
}

/** What KenLM gives the `<unk>` that it adds to a model without one. */
const INVENTED_LOG_PROB = -100;

/** Whether word 0 is no part of the model that the file was built from. */
function hasInventedUnknownWord([unigrams, ...higher]: Level[]): boolean {
  if (unigrams.logProb(0) !== INVENTED_LOG_PROB || unigrams.firstChild(1) > 0) return false;
  for (const level of higher)
    for (let entry = 0; entry < level.capacity; entry++) if (level.word(entry) === 0) return false;
  return true;
}

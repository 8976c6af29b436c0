// Kaldi's `G.carpa`, the n-gram model that rescores lattices. Its `const-arpa-lm.cc` defines the format.
//
// After a head with the order and the labels of <s>, </s> and the unknown word comes one array of 32-bit cells. It has a
// record for each unigram, and for each longer n-gram that has children or a back-off weight, depth first:
//
//     ln probability │ ln back-off │ number of children │ label, link │ label, link │ …
//
// Children are sorted by label. An odd link is 1 + twice the distance to the child's own record. An even one is the
// child's ln probability, as a float whose last bit is cleared. A table of the unigrams' records, by label, ends the file.
// It holds no spellings, so it means nothing without the `words.txt` that it was made with.
import type { SymbolTable } from '../../fst/symbol-table.js';
import { ByteCursor } from '../../io/bytes.js';
import type { InputFile } from '../../io/input-file.js';
import { readFileWith } from '../../io/inputs.js';
import { int32, int64 } from '../../io/openfst/layout.js';
import { isReserved, SENTENCE_END, SENTENCE_START, unknownWordOf } from '../../io/reserved-words.js';
import { MAX_WORD_LABEL } from '../../io/symbols.js';
import { InputError, LimitError } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import { allocateNodes, NEVER, type NgramTrie, orderOf, ROOT } from '../trie.js';
import { MAX_ORDER } from './trie-builder.js';

const MAGIC = '\0B<ConstArpaLm> ';
const RECORD_CELLS = 3;
const MAX_DISTANCE = 2 ** 30 - 1;
/** Room after a model's nodes, so that the n-grams of a text can be mixed in without a copy. Unused, it costs nothing. */
const SPARE_NODES = 2 ** 24;
const CHUNK_CELLS = 2 ** 18;
const NAME_THE_TABLE = 'Give the words.txt that it was made with, as "symbols" in a recipe or with --symbols';

/** What a `G.carpa` holds, apart from its probabilities. */
interface CarpaSurvey {
  start: number;
  end: number;
  /** The label that stands in for a word with no unigram, or -1. */
  unknown: number;
  /** How many n-grams it has of each order, from 1 up. */
  counts: number[];
  /** The labels that have a unigram, in rising order. */
  unigrams: number[];
  /** The labels of the unigrams, and any others that end a longer n-gram. */
  labels: number[];
}

export function isCarpa(file: InputFile): boolean {
  return file.startsWith(MAGIC);
}

/** Reads the whole file, and keeps only what it takes to size a trie. */
export async function surveyCarpa(file: InputFile): Promise<CarpaSurvey> {
  const reader = new CarpaReader(ByteCursor.streaming(file));
  const { order, ...head } = await reader.head();
  const counts = new Array<number>(order).fill(0);
  const addresses: number[] = [];
  let isUsed = new Uint8Array(0);
  await reader.forEachRecord(order, (length, address) => {
    if (length === 1) addresses.push(address);
    const { numChildren } = reader;
    if (numChildren > 0) counts[length] += numChildren;
    for (let child = 0; child < numChildren; child++) {
      const label = reader.label(child);
      if (label >= isUsed.length) isUsed = Buffer.concat([isUsed], 2 * label);
      isUsed[label] = 1;
    }
  });
  const unigrams = await reader.unigramLabels(addresses);
  const labels = new Set(unigrams);
  for (const [label, flag] of isUsed.entries()) if (flag) labels.add(label);
  counts[0] = labels.size;
  return { ...head, counts, unigrams, labels: [...labels].sort((a, b) => a - b) };
}

/**
 * Reads a `G.carpa` whose labels `symbols` names. The file goes depth first and a trie order by order, so it is read
 * twice, first for the size of each order. The file itself is never held in memory.
 */
export async function readCarpa(file: InputFile, symbols: SymbolTable | undefined): Promise<NgramTrie> {
  const { diagnostics } = file;
  if (!symbols)
    return diagnostics.fatal(undefined, 'a G.carpa holds no words, only their numbers', NAME_THE_TABLE);
  if (file.size === 0)
    diagnostics.fatal(undefined, 'a G.carpa is read twice, so it cannot be a pipe', 'Save it as a file');
  const { start, end, counts, unigrams, labels } = await readFileWith(file.files, file.path, surveyCarpa);
  const words = labels.map((label) => symbols.symbol(label) as string);
  const isOwnTable = symbols.symbol(start) === SENTENCE_START && symbols.symbol(end) === SENTENCE_END;
  if (!isOwnTable || words.some((word) => word === undefined || isReserved(word))) {
    const cause = `it was made with another table of words than ${symbols.name}`;
    diagnostics.fatal(undefined, cause, NAME_THE_TABLE);
  }

  const firstOfOrder = [0, 1];
  for (const count of counts) firstOfOrder.push((firstOfOrder.at(-1) as number) + count);
  const numNodes = firstOfOrder.at(-1) as number;
  const nodes = allocateNodes(numNodes, SPARE_NODES);
  const { firstChild, word, logProb, logBackoff } = nodes;
  const idOf = new Int32Array((labels.at(-1) ?? 0) + 1);
  for (const [id, label] of labels.entries()) idOf[label] = word[id + 1] = id;
  // A node whose record is still to come is marked by a probability of NaN.
  logProb.fill(-Infinity, 1, firstOfOrder[2]);
  for (const label of unigrams) logProb[idOf[label] + 1] = Number.NaN;

  /** For each order: the node from which the next record's node is sought, and the next free node. */
  const [unpassed, unmade] = [Int32Array.from(firstOfOrder), Int32Array.from(firstOfOrder)];
  const reader = new CarpaReader(ByteCursor.streaming(file));
  await reader.head();
  await reader.forEachRecord(counts.length, (length) => {
    let node = unpassed[length];
    for (; !Number.isNaN(logProb[node]); node++) firstChild[node] = unmade[length + 1];
    unpassed[length] = node + 1;
    logProb[node] = reader.logProb / Math.LN10;
    if (length < counts.length) logBackoff[node] = reader.logBackoff / Math.LN10;
    firstChild[node] = unmade[length + 1];
    for (let child = 0; child < reader.numChildren; child++) {
      const made = unmade[length + 1]++;
      word[made] = idOf[reader.label(child)];
      logProb[made] = reader.leafLogProb(child) / Math.LN10;
    }
  });
  firstChild[ROOT] = 1;
  for (let order = 1; order <= counts.length; order++)
    firstChild.fill(firstOfOrder[order + 2] ?? numNodes, unpassed[order], firstOfOrder[order + 1]);
  firstChild[numNodes] = numNodes;
  return { words, firstOfOrder, ...nodes };
}

/** Reads a file's sections in turn. Its public fields describe the record that `forEachRecord` is visiting. */
class CarpaReader {
  logProb = 0;
  logBackoff = 0;
  numChildren = 0;
  private numCells = 0;
  /** Where the record's children begin in the cursor's window. */
  private children = 0;

  constructor(private readonly cursor: ByteCursor) {}

  async head(): Promise<Pick<CarpaSurvey, 'start' | 'end' | 'unknown'> & { order: number }> {
    await this.expect(`${MAGIC}<LmInfo> `);
    const [start, end, unknown] = [await this.integer(4), await this.integer(4), await this.integer(4)];
    const order = await this.integer(4);
    if (order < 1 || order > MAX_ORDER) this.cursor.corrupt(`its order is ${order}`);
    await this.expect('</LmInfo> <LmStates> ');
    this.numCells = await this.integer(8);
    return { start, end, unknown, order };
  }

  /** `visit` gets the number of words of each record's n-gram, and its place among the cells. */
  async forEachRecord(order: number, visit: (length: number, address: number) => void): Promise<void> {
    const { cursor } = this;
    /** How many records of each length are still due under the current n-gram. */
    const due = new Int32Array(order + 2);
    for (let address = 0, length = 1; address < this.numCells; ) {
      if (cursor.remaining < 4 * RECORD_CELLS) await cursor.need(4 * RECORD_CELLS);
      this.logProb = cursor.float32();
      this.logBackoff = cursor.float32();
      this.numChildren = cursor.int32();
      const size = RECORD_CELLS + 2 * this.numChildren;
      if (size < RECORD_CELLS || address + size > this.numCells || this.numChildren > MAX_WORD_LABEL)
        cursor.corrupt('an n-gram has an impossible number of children');
      if (cursor.remaining < 8 * this.numChildren) await cursor.need(8 * this.numChildren);
      this.children = cursor.skip(8 * this.numChildren);
      due[length + 1] = this.checkRecord(length, order);
      visit(length, address);
      address += size;
      length++;
      while (length > 1 && due[length] === 0) length--;
      due[length]--;
      if (address === this.numCells && length > 1) cursor.corrupt('its last n-grams are missing');
    }
  }

  label(child: number): number {
    return this.cursor.view.getInt32(this.children + 8 * child, true);
  }

  /** NaN for a child that has a record of its own. */
  leafLogProb(child: number): number {
    return this.hasRecord(child)
      ? Number.NaN
      : this.cursor.view.getFloat32(this.children + 8 * child + 4, true);
  }

  /** The label of each unigram's record. `addresses` are the places of those records among the cells. */
  async unigramLabels(addresses: number[]): Promise<number[]> {
    await this.expect('</LmStates> <LmUnigram> ');
    const numLabels = await this.integer(4);
    if (numLabels > MAX_WORD_LABEL) this.cursor.corrupt('it has an impossible number of words');
    await this.cursor.need(8 * numLabels);
    const labels: number[] = [];
    for (let label = 0; label < numLabels; label++) {
      const address = this.cursor.int64() - 1;
      if (address < 0) continue;
      if (address !== addresses[labels.length]) this.cursor.corrupt('its table of unigrams is wrong');
      labels.push(label);
    }
    if (labels.length !== addresses.length) this.cursor.corrupt('its table of unigrams is wrong');
    await this.expect('</LmUnigram> <LmOverflow> ');
    await this.cursor.read(8 * (await this.integer(4)));
    await this.expect('</LmOverflow> </ConstArpaLm> ');
    return labels;
  }

  /** Returns how many of the record's children have records of their own. */
  private checkRecord(length: number, order: number): number {
    let [numRecords, isSound] = [0, !Number.isNaN(this.logProb + this.logBackoff)];
    for (let child = 0, last = 0; child < this.numChildren; child++) {
      const label = this.label(child);
      if (this.hasRecord(child)) numRecords++;
      else isSound &&= !Number.isNaN(this.leafLogProb(child));
      isSound &&= label > last && label <= MAX_WORD_LABEL && length < order;
      last = label;
    }
    if (!isSound) this.cursor.corrupt('an n-gram has impossible words or probabilities');
    return numRecords;
  }

  private hasRecord(child: number): boolean {
    return (this.cursor.view.getUint8(this.children + 8 * child + 4) & 1) === 1;
  }

  private async expect(tokens: string): Promise<void> {
    if ((await this.cursor.read(tokens.length)).toString('latin1') !== tokens)
      this.cursor.corrupt(`${tokens.replace('\0B', '').trim()} is not where a G.carpa has it`);
  }

  /** Kaldi writes an integer after a byte that gives its size. */
  private async integer(size: 4 | 8): Promise<number> {
    await this.cursor.need(1 + size);
    if (this.cursor.uint8() !== size) this.cursor.corrupt('a number has the wrong size');
    return size === 4 ? this.cursor.int32() : this.cursor.int64();
  }
}

/**
 * The bytes of a `G.carpa` with the labels of `symbols`, without the n-grams of any word that the table lacks. Kaldi
 * scores a word that has no unigram as `unknown`. A chunk is valid until two more are asked for.
 */
export function* encodeCarpa(
  trie: NgramTrie,
  symbols: SymbolTable,
  unknown = unknownWordOf((word) => symbols.label(word) !== undefined),
): Generator<Uint8Array> {
  const [start, end] = [SENTENCE_START, SENTENCE_END].map((word) => {
    const label = symbols.label(word);
    if (label) return label;
    const cause = `it lacks ${quote(word)}, which a G.carpa needs`;
    throw new InputError({ file: symbols.name, cause, remedy: 'Add it, with the next free number' });
  });
  const labels = Int32Array.from(trie.words, (word) => symbols.label(word) ?? 0);
  const records = new RecordEncoder(trie, labels);
  const unigrams = records.childrenOf(ROOT).slice();
  const lastLabel = Math.max(start, end, records.labelOf(unigrams.at(-1) as number));
  const addresses = new BigInt64Array(lastLabel + 1);
  let numCells = 0;
  for (const node of unigrams) {
    addresses[records.labelOf(node)] = BigInt(numCells + 1);
    numCells += records.sizeOf(node);
  }
  const unknownLabel = (unknown && symbols.label(unknown)) || Infinity;
  const head = [start, end, unknownLabel <= lastLabel ? unknownLabel : -1, orderOf(trie)];
  yield section(
    `${MAGIC}<LmInfo> `,
    ...head.map(int32).map(sized),
    '</LmInfo> <LmStates> ',
    sized(int64(numCells)),
  );
  yield* records.encode(unigrams);
  yield section('</LmStates> <LmUnigram> ', sized(int32(addresses.length)), new Uint8Array(addresses.buffer));
  yield section('</LmUnigram> <LmOverflow> ', sized(int32(0)), '</LmOverflow> </ConstArpaLm> ');
}

const section = (...pieces: (string | Uint8Array)[]): Buffer =>
  Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
const sized = (integer: Buffer): Buffer => section(Uint8Array.of(integer.length), integer);

/** Lays a trie's nodes out as records. */
class RecordEncoder {
  /** For each node that can have a record, the number of cells that its whole subtree takes. */
  private readonly sizes: Uint32Array;
  private readonly children: Int32Array;

  constructor(
    private readonly trie: NgramTrie,
    private readonly labels: Int32Array,
  ) {
    const { firstOfOrder, firstChild, logBackoff } = trie;
    this.children = new Int32Array(labels.length);
    this.sizes = new Uint32Array(firstOfOrder[Math.max(orderOf(trie), 2)]);
    for (let node = this.sizes.length - 1; node > ROOT; node--) {
      let size = 0;
      for (let child = firstChild[node]; child < firstChild[node + 1]; child++)
        if (this.labelOf(child) !== 0) size += 2 + this.sizeOf(child);
      if (size > MAX_DISTANCE)
        throw new LimitError({ cause: 'the n-grams of one word pass 4 GB', remedy: 'Prune the model' });
      if (size > 0 || logBackoff[node] !== 0 || node < firstOfOrder[2])
        this.sizes[node] = RECORD_CELLS + size;
    }
  }

  labelOf(node: number): number {
    return this.labels[this.trie.word[node]];
  }

  sizeOf(node: number): number {
    return node < this.sizes.length ? this.sizes[node] : 0;
  }

  /** The children of `node` that have a label, sorted by label. The list is valid until the next call. */
  childrenOf(node: number): Int32Array {
    const { firstChild } = this.trie;
    const list = this.children;
    let [count, last, isSorted] = [0, 0, true];
    for (let child = firstChild[node]; child < firstChild[node + 1]; child++) {
      const label = this.labelOf(child);
      if (label === 0) continue;
      list[count++] = child;
      isSorted &&= label > last;
      last = label;
    }
    const children = list.subarray(0, count);
    return isSorted ? children : children.sort((a, b) => this.labelOf(a) - this.labelOf(b));
  }

  *encode(unigrams: Int32Array): Generator<Uint8Array> {
    const capacity = CHUNK_CELLS + RECORD_CELLS + 2 * this.labels.length;
    const buffers = [new Int32Array(capacity), new Int32Array(capacity)];
    /** The nodes whose records are due, the next on top. */
    const due = [...unigrams].reverse();
    while (due.length > 0) {
      const [cells] = buffers.reverse();
      yield new Uint8Array(cells.buffer, 0, 4 * this.fill(cells, due));
    }
  }

  /** Writes about a chunk of the records that are due, and returns how many cells they take. */
  private fill(cells: Int32Array, due: number[]): number {
    const { logProb, logBackoff } = this.trie;
    const floats = new Float32Array(cells.buffer);
    // Kaldi drops a path whose probability is 0, and Vosk crashes if no path is left.
    const ln = (log10: number): number => Math.max(log10, NEVER) * Math.LN10;
    let at = 0;
    while (due.length > 0 && at < CHUNK_CELLS) {
      const node = due.pop() as number;
      const children = this.childrenOf(node);
      floats[at++] = ln(logProb[node]);
      floats[at++] = ln(logBackoff[node]);
      cells[at++] = children.length;
      for (let i = 0, distance = RECORD_CELLS + 2 * children.length; i < children.length; i++, at += 2) {
        const size = this.sizeOf(children[i]);
        cells[at] = this.labelOf(children[i]);
        floats[at + 1] = ln(logProb[children[i]]);
        cells[at + 1] = size > 0 ? 2 * distance + 1 : cells[at + 1] & ~1;
        distance += size;
      }
      for (let i = children.length - 1; i >= 0; i--) if (this.sizeOf(children[i]) > 0) due.push(children[i]);
    }
    return at;
  }
}

import type { InputFile } from '../../io/input-file.js';
import { MAX_PHONE_LABEL } from '../../io/symbols.js';
import { allocate, IntList } from '../../support/arrays.js';
import { LimitError } from '../../support/errors.js';
import { PairMap } from '../../support/pair-map.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { TokenReader } from './token-reader.js';

/** The key that asks for the pdf class. Keys from 0 up ask for a phone of the window. */
const PDF_CLASS = -1;
export const NO_PDF = -1;

/**
 * Kaldi's decision tree, packed into one array. A reference to a node is an index into `nodes`, from 1 up, or is negative
 * for a leaf: -1 has no answer, and -2 - pdf gives that pdf. A node is [TABLE, key, size, child…] or [SPLIT, key, size,
 * yes, no, question…], where `size` counts what follows it. A question is a bit set of the values that mean "yes".
 */
export interface DecisionTree {
  width: number;
  centre: number;
  numPdfs: number;
  root: number;
  nodes: Int32Array;
  /** Maps each phone to the first phone that gets the same answers to all questions about that side of the window. */
  alikeOnLeft: Int32Array;
  alikeOnRight: Int32Array;
}

const TABLE = 0;
const SPLIT = 1;
const HEADER = 3;
const QUESTION = HEADER + 2;
const NO_ANSWER = -1;
const CLOSES_TABLE = -1;
const CLOSES_SPLIT = -2;
const MAX_WIDTH = 17;
/** Phones from this label up are not grouped into equivalent contexts. More would merge more, with larger tables. */
const MAX_GROUPED_PHONES = 4096;

/** Converts a leaf's reference to its pdf. It is its own inverse, so it also converts back. */
const pdfOfLeaf = (reference: number): number => -2 - reference;

export async function readTree(file: InputFile): Promise<DecisionTree> {
  const reader = await TokenReader.open(file, 'ContextDependency', 'EndContextDependency');
  const width = reader.integer();
  const centre = reader.integer();
  if (centre < 0 || centre >= width) reader.corrupt(`the centre ${centre} is outside a context of ${width}`);
  if (width > MAX_WIDTH) {
    const cause = `a context of ${width} phones is past the limit of ${MAX_WIDTH}`;
    throw new LimitError({ file: file.path, cause });
  }
  reader.advance();
  if (reader.is('ToLength')) {
    new TreeParser(reader, width).parse();
    reader.advance();
  }
  if (!reader.is('ToPdf')) reader.unexpected('ToPdf');
  const parser = new TreeParser(reader, width);
  const nodes = parser.parse();
  reader.expect('EndContextDependency');
  const numPhones = Math.min(parser.highestValue + 1, MAX_GROUPED_PHONES);
  return {
    width,
    centre,
    numPdfs: parser.numPdfs,
    root: nodes[0],
    nodes,
    alikeOnLeft: alikePhones(nodes, numPhones, (key) => key >= 0 && key < centre),
    alikeOnRight: alikePhones(nodes, numPhones, (key) => key > centre),
  };
}

/** The pdf for one class of the window's central phone, or `NO_PDF`. */
export function pdfFor({ nodes, root }: DecisionTree, window: Int32Array, pdfClass: number): number {
  let node = root;
  while (node >= 0) {
    const key = nodes[node + 1];
    node = childFor(nodes, node, key === PDF_CLASS ? pdfClass : window[key]);
  }
  return pdfOfLeaf(node);
}

/** Every pdf that the tree may give one class of `phone`, whatever its neighbours. */
export function pdfsOfPhone(
  { nodes, root, centre }: DecisionTree,
  phone: number,
  pdfClass: number,
): Set<number> {
  const pdfs = new Set<number>();
  const pending = new IntList();
  let lastLeaf = NO_ANSWER;
  for (pending.push(root); pending.length > 0; ) {
    const node = pending.pop();
    if (node < 0) {
      if (node !== lastLeaf && node !== NO_ANSWER) pdfs.add(pdfOfLeaf(node));
      lastLeaf = node;
    } else if (nodes[node + 1] === PDF_CLASS || nodes[node + 1] === centre) {
      pending.push(childFor(nodes, node, nodes[node + 1] === PDF_CLASS ? pdfClass : phone));
    } else {
      const numChildren = nodes[node] === TABLE ? nodes[node + 2] : 2;
      for (let child = 0; child < numChildren; child++) pending.push(nodes[node + HEADER + child]);
    }
  }
  return pdfs;
}

/** For each phone below `numPhones`, the first that every question on the chosen keys answers alike. */
function alikePhones(nodes: Int32Array, numPhones: number, isChosen: (key: number) => boolean): Int32Array {
  const first = new Int32Array(numPhones);
  const asked = new SequenceTable();
  const question = new IntList();
  for (let node = 1, end = 1; node < nodes.length; node = end) {
    end = node + HEADER + nodes[node + 2];
    if (!isChosen(nodes[node + 1])) continue;
    const numAsked = asked.size;
    question.length = 0;
    for (let at = node + QUESTION; at < end; at++) question.push(nodes[at]);
    if (nodes[node] === TABLE || asked.intern(question.values, question.length) === numAsked)
      refineInPlace(nodes, node, first);
  }
  return first;
}

/**
 * One step of partition refinement: splits each group of phones by its answers at `node`. `first` has each group's
 * leader.
 */
function refineInPlace(nodes: Int32Array, node: number, first: Int32Array): void {
  const answerFor = nodes[node] === TABLE ? childFor : bitFor;
  let newLeaders: PairMap | undefined;
  for (let phone = 0; phone < first.length; phone++) {
    const answer = answerFor(nodes, node, phone);
    if (answer === answerFor(nodes, node, first[phone])) continue;
    newLeaders ??= new PairMap();
    first[phone] = newLeaders.getOrSet(first[phone], answer, phone);
  }
}

function childFor(nodes: Int32Array, node: number, value: number): number {
  if (nodes[node] === SPLIT) return nodes[node + HEADER + 1 - bitFor(nodes, node, value)];
  return value < nodes[node + 2] ? nodes[node + HEADER + value] : NO_ANSWER;
}

function bitFor(nodes: Int32Array, node: number, value: number): number {
  const word = QUESTION + (value >> 5);
  return word < HEADER + nodes[node + 2] ? (nodes[node + word] >> (value & 31)) & 1 : 0;
}

/** Parses with an explicit stack, because a tree can be too deep for recursion. */
class TreeParser {
  numPdfs = 0;
  /** The highest value that any question names. */
  highestValue = 0;
  /** The first place holds the root. */
  private readonly nodes = new IntList();
  /** The stack: indices in `nodes` that await a child, and `CLOSES_TABLE` or `CLOSES_SPLIT` where a bracket is due. */
  private readonly awaited = new IntList();
  private readonly values = new IntList();

  constructor(
    private readonly reader: TokenReader,
    private readonly width: number,
  ) {
    // Shared memory lets a worker hand the tree over without a copy. It is seldom as large as its file.
    this.nodes.values = allocate(Int32Array, Math.ceil(reader.size / 4), true);
  }

  parse(): Int32Array {
    const { nodes, awaited, reader } = this;
    nodes.push(NO_ANSWER);
    for (awaited.push(0); awaited.length > 0; ) {
      const place = awaited.pop();
      if (place < 0) reader.expect(place === CLOSES_TABLE ? ')' : '}');
      else this.readChild(place);
    }
    return nodes.view();
  }

  private readChild(place: number): void {
    const { reader } = this;
    reader.advance();
    if (reader.is('CE')) this.readLeaf(place);
    else if (reader.is('SE')) this.openNode(SPLIT, place);
    else if (reader.is('TE')) this.openNode(TABLE, place);
    else if (!reader.is('NULL')) reader.unexpected('CE, TE, SE or NULL');
  }

  private readLeaf(place: number): void {
    const pdf = this.reader.integer();
    // Kaldi's -1 is a leaf with no answer, which is the same as NULL.
    if (pdf < NO_PDF || pdf >= 2 ** 24) this.reader.corrupt(`a leaf has the pdf ${pdf}`);
    this.nodes.values[place] = pdfOfLeaf(pdf);
    this.numPdfs = Math.max(this.numPdfs, pdf + 1);
  }

  private openNode(kind: number, place: number): void {
    const { nodes, awaited, reader } = this;
    const key = reader.integer();
    if (key < PDF_CLASS || key >= this.width) reader.corrupt(`a question asks about position ${key}`);
    const numChildren = kind === SPLIT ? 2 : reader.count();
    const node = nodes.length;
    nodes.values[place] = node;
    nodes.push(kind);
    nodes.push(key);
    nodes.push(0);
    for (let child = 0; child < numChildren; child++) nodes.push(NO_ANSWER);
    if (kind === SPLIT) this.readQuestion();
    nodes.values[node + 2] = nodes.length - node - HEADER;

    reader.expect(kind === SPLIT ? '{' : '(');
    awaited.push(kind === SPLIT ? CLOSES_SPLIT : CLOSES_TABLE);
    for (let child = numChildren - 1; child >= 0; child--) awaited.push(node + HEADER + child);
    reader.requireBytes(awaited.length);
  }

  private readQuestion(): void {
    const { nodes } = this;
    const { values, length } = this.reader.integers(this.values);
    const first = nodes.length;
    let highest = -1;
    for (let i = 0; i < length; i++) {
      const value = values[i];
      if (value < 0 || value > MAX_PHONE_LABEL)
        this.reader.corrupt(`a question asks about the phone ${value}`);
      if (value > highest) highest = value;
    }
    while (nodes.length <= first + (highest >> 5)) nodes.push(0);
    const bits = nodes.values;
    for (let i = 0; i < length; i++) bits[first + (values[i] >> 5)] |= 1 << (values[i] & 31);
    this.highestValue = Math.max(this.highestValue, highest);
  }
}

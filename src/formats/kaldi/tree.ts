import { IntList, lowerBound } from '../../support/arrays.js';
import { LimitError } from '../../support/errors.js';
import { SequenceTable } from '../../support/hash.js';
import { PairMap } from '../../support/pair-map.js';
import type { InputFile } from '../input/input-file.js';
import { TokenReader } from './token-reader.js';

/** The key that asks for the pdf class. Keys from 0 up ask for a phone of the window. */
const PDF_CLASS = -1;
export const NO_PDF = -1;
const MAX_WIDTH = 17;
const MAX_GROUPED_PHONES = 4096;

/**
 * Kaldi's decision tree, packed. A negative reference is a leaf: -1 has no answer, and -2 - pdf has one. Any
 * other points into `nodes`, at [TABLE, key, size, child…] or [SPLIT, key, question, yes, no].
 */
export interface DecisionTree {
  width: number;
  centre: number;
  numPdfs: number;
  root: number;
  nodes: Int32Array;
  /** Each question's sorted values for "yes". A few serve the whole tree. */
  questions: Int32Array[];
  /** For each phone that a question names, the first that all questions on that side answer alike. */
  alikeOnLeft: Int32Array;
  alikeOnRight: Int32Array;
}

type Nodes = Pick<DecisionTree, 'root' | 'nodes' | 'questions' | 'numPdfs'>;

const TABLE = 0;
const SPLIT = 1;
const HEADER = 3;
const NO_ANSWER = -1;
const pdfOfLeaf = (reference: number): number => -2 - reference;

export async function readTree(file: InputFile): Promise<DecisionTree> {
  const reader = await TokenReader.open(file, 'ContextDependency', 'EndContextDependency');
  const width = reader.integer();
  const centre = reader.integer();
  if (centre < 0 || centre >= width) reader.corrupt(`the centre ${centre} is outside a context of ${width}`);
  if (width > MAX_WIDTH) {
    throw new LimitError({
      file: file.path,
      cause: `a context of ${width} phones is past the limit of ${MAX_WIDTH}`,
    });
  }
  reader.advance();
  if (reader.is('ToLength')) {
    readNodes(reader, width);
    reader.advance();
  }
  if (!reader.is('ToPdf')) reader.unexpected('ToPdf');
  const tree = { width, centre, ...readNodes(reader, width) };
  reader.expect('EndContextDependency');
  const numPhones = Math.min(
    tree.questions.reduce((most, yes) => Math.max(most, yes.at(-1) ?? 0), 0) + 1,
    MAX_GROUPED_PHONES,
  );
  const alikeOnLeft = alikeAt(tree, numPhones, (key) => key >= 0 && key < centre);
  return { ...tree, alikeOnLeft, alikeOnRight: alikeAt(tree, numPhones, (key) => key > centre) };
}

function readNodes(reader: TokenReader, width: number): Nodes {
  const nodes = new IntList();
  nodes.push(NO_ANSWER);
  /** Places in `nodes` that wait for a child, and the brackets that close them as negative marks. */
  const awaited = new IntList();
  const [CLOSES_TABLE, CLOSES_SPLIT] = [-1, -2];
  const questions = new SequenceTable();
  const values = new IntList();
  let numPdfs = 0;
  const openNode = (kind: number, slot: number): void => {
    const key = reader.integer();
    if (key < PDF_CLASS || key >= width) reader.corrupt(`a question asks about position ${key}`);
    if (kind === SPLIT) reader.integers(values);
    const numChildren = kind === SPLIT ? 2 : reader.count();
    reader.expect(kind === SPLIT ? '{' : '(');
    nodes.values[slot] = nodes.length;
    nodes.push(kind);
    nodes.push(key);
    nodes.push(kind === SPLIT ? questions.intern(values.values, values.length) : numChildren);
    awaited.push(kind === SPLIT ? CLOSES_SPLIT : CLOSES_TABLE);
    for (let child = numChildren - 1; child >= 0; child--) awaited.push(nodes.length + child);
    reader.requireBytes(awaited.length);
    for (let child = 0; child < numChildren; child++) nodes.push(NO_ANSWER);
  };

  for (awaited.push(0); awaited.length > 0; ) {
    const slot = awaited.pop();
    if (slot < 0) {
      reader.expect(slot === CLOSES_TABLE ? ')' : '}');
      continue;
    }
    reader.advance();
    if (reader.is('CE')) {
      const pdf = reader.integer();
      // Kaldi's -1 is a leaf with no answer, which is the same as NULL.
      if (pdf < NO_PDF || pdf >= 2 ** 24) reader.corrupt(`a leaf has the pdf ${pdf}`);
      nodes.values[slot] = pdfOfLeaf(pdf);
      numPdfs = Math.max(numPdfs, pdf + 1);
    } else if (reader.is('TE')) openNode(TABLE, slot);
    else if (reader.is('SE')) openNode(SPLIT, slot);
    else if (!reader.is('NULL')) reader.unexpected('CE, TE, SE or NULL');
  }
  const sorted = Array.from({ length: questions.size }, (_, question) => questions.get(question).sort());
  return { root: nodes.values[0], nodes: nodes.view(), questions: sorted, numPdfs };
}

function numChildrenOf(nodes: Int32Array, node: number): number {
  return nodes[node] === TABLE ? nodes[node + 2] : 2;
}

function childFor({ nodes, questions }: Nodes, node: number, value: number): number {
  if (nodes[node] === TABLE) return value < nodes[node + 2] ? nodes[node + HEADER + value] : NO_ANSWER;
  const yes = questions[nodes[node + 2]];
  const at = lowerBound(yes, 0, yes.length, value);
  return nodes[node + HEADER + (at < yes.length && yes[at] === value ? 0 : 1)];
}

/** For each phone below `numPhones`, the first that every question on the chosen keys answers alike. */
function alikeAt(tree: Nodes, numPhones: number, isChosen: (key: number) => boolean): Int32Array {
  const { nodes } = tree;
  const group = new Int32Array(numPhones);
  const groups = new PairMap(tree.questions.reduce((sum, { length }) => sum + length, 0) / 2);
  const asked = new Uint8Array(tree.questions.length);
  for (let node = 1; node < nodes.length; node += HEADER + numChildrenOf(nodes, node)) {
    if (!isChosen(nodes[node + 1])) continue;
    if (nodes[node] === TABLE) {
      for (let phone = 0; phone < numPhones; phone++)
        group[phone] = 1 + groups.intern(group[phone], childFor(tree, node, phone));
    } else if (!asked[nodes[node + 2]]) {
      asked[nodes[node + 2]] = 1;
      for (const phone of tree.questions[nodes[node + 2]]) {
        if (phone >= 0 && phone < numPhones) group[phone] = 1 + groups.intern(~group[phone], node);
      }
    }
  }
  const first = new PairMap(numPhones);
  return group.map((id, phone) => first.getOrSet(id, 0, phone));
}

/** The pdf for one class of the window's central phone, or `NO_PDF`. */
export function pdfFor(tree: DecisionTree, window: Int32Array, pdfClass: number): number {
  const { nodes, root } = tree;
  let node = root;
  while (node >= 0) {
    const key = nodes[node + 1];
    node = childFor(tree, node, key === PDF_CLASS ? pdfClass : window[key]);
  }
  return pdfOfLeaf(node);
}

/** Every pdf that the tree may give one class of `phone`, whatever its neighbours. */
export function pdfsOfPhone(tree: DecisionTree, phone: number, pdfClass: number): Set<number> {
  const { nodes, root, centre } = tree;
  const pdfs = new Set<number>();
  const pending = new IntList();
  let lastLeaf = NO_ANSWER;
  for (pending.push(root); pending.length > 0; ) {
    const node = pending.pop();
    if (node < 0) {
      if (node !== lastLeaf && node !== NO_ANSWER) pdfs.add(pdfOfLeaf(node));
      lastLeaf = node;
    } else if (nodes[node + 1] === PDF_CLASS || nodes[node + 1] === centre) {
      pending.push(childFor(tree, node, nodes[node + 1] === PDF_CLASS ? pdfClass : phone));
    } else {
      const numChildren = numChildrenOf(nodes, node);
      for (let child = 0; child < numChildren; child++) pending.push(nodes[node + HEADER + child]);
    }
  }
  return pdfs;
}

import { IntList } from '../../support/arrays.js';
import { PairMap } from '../../support/pair-map.js';
import { SequenceTable } from '../../support/sequence-table.js';

/** The key that asks for the pdf class. Keys from 0 up ask for a phone of the window. */
export const PDF_CLASS = -1;
export const NO_PDF = -1;

/**
 * Kaldi's decision tree, packed. A negative reference is a leaf: -1 has no answer, and -2 - pdf has one. Any
 * other points into `nodes`, at [TABLE, key, size, child…] or [SPLIT, key, size, yes, no, question…]. A question
 * has a bit for each value, set for "yes". The first node is at 1.
 */
export interface DecisionTree {
  width: number;
  centre: number;
  numPdfs: number;
  root: number;
  nodes: Int32Array;
  /** For each phone that a question names, the first that all questions on that side answer alike. */
  alikeOnLeft: Int32Array;
  alikeOnRight: Int32Array;
}

export const TABLE = 0;
export const SPLIT = 1;
export const HEADER = 3;
const QUESTION = HEADER + 2;
export const NO_ANSWER = -1;

/** It is its own inverse. */
export const pdfOfLeaf = (reference: number): number => -2 - reference;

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
export function alikePhones(
  nodes: Int32Array,
  numPhones: number,
  isChosen: (key: number) => boolean,
): Int32Array {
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
      separate(nodes, node, first);
  }
  return first;
}

/** Gives a new first phone to those that `node` tells from theirs. */
function separate(nodes: Int32Array, node: number, first: Int32Array): void {
  const answerFor = nodes[node] === TABLE ? childFor : bitFor;
  let parted: PairMap | undefined;
  for (let phone = 0; phone < first.length; phone++) {
    const answer = answerFor(nodes, node, phone);
    if (answer === answerFor(nodes, node, first[phone])) continue;
    parted ??= new PairMap();
    first[phone] = parted.getOrSet(first[phone], answer, phone);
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

import { type AcousticModel, splitPosition, type WordPosition } from '../../acoustic/index.js';
import { BEGIN, END, kaldiCode, REENTER } from '../../io/junction-labels.js';
import type { Edge, JunctionWords } from '../../lexicon/index.js';
import { InputError } from '../../support/errors.js';
import { rightContextWidth } from '../context.js';
import { Junctions } from './junctions.js';

interface PartShape {
  /** The labels of G's words for `BEGIN`, `END` and each slot, by their symbols. */
  words: Map<number, number>;
  /**
   * The phone of optional silence, if words cost differently after it. A junction then records whether it came last.
   */
  pause?: number;
  /**
   * For Kaldi's format, the number of `#nonterm_bos`. The number before it must not be a phone's: it is used as a
   * context.
   */
  kaldiOffset?: number;
}

/**
 * The ghosts of one part. There is one for every context that the model tells apart at the edge of a word, whatever
 * words there are, so that any part fits any other.
 */
export function ghostsFor(
  model: AcousticModel,
  { words, pause, kaldiOffset }: PartShape,
): { junctions: Junctions; junctionWords: JunctionWords } {
  if (model.centre > 1 || rightContextWidth(model) > 1) {
    const cause = `a separate slot takes one phone of context on each side, and the model has ${model.contextWidth - 1} in all`;
    throw new InputError({ cause, remedy: 'Leave out "separate"' });
  }
  // Kaldi's junctions name the left phone itself, and not its class of equivalent contexts.
  const asLeft = model.asLeftContext.map((alike, phone) => (kaldiOffset ? phone : model.centre && alike));
  const asRight = model.asRightContext.map((alike) => rightContextWidth(model) && alike);
  const rights = contextsAt(model, 'B', asRight);
  const lefts = contextsAt(model, 'E', asLeft).map((phone) => ({ phone, isAfterPause: false }));
  if (pause !== undefined) lefts.push({ phone: asLeft[pause], isAfterPause: true });

  const contextOf = (left: number, isAfterPause: boolean, right: number): number => {
    if (kaldiOffset) return left === pause && !isAfterPause ? kaldiOffset - 1 : left || kaldiOffset;
    const index = isAfterPause ? lefts.length - 1 : lefts.findIndex(({ phone }) => phone === asLeft[left]);
    return index * rights.length + rights.indexOf(asRight[right]);
  };
  const code = kaldiOffset ? kaldiCode(kaldiOffset) : { offset: 0, stride: lefts.length * rights.length };
  const junctions = new Junctions(model, code, asLeft);
  const waysIn = (symbol: number): Edge[] =>
    lefts.map(({ phone, isAfterPause }) => {
      const contextWith = (right: number): number => contextOf(phone, isAfterPause, right);
      return { phone: junctions.addGhost({ symbol, side: 'left', phone, contextWith }), isAfterPause };
    });
  const waysOut = (symbol: number): Edge[] =>
    (pause === undefined ? [false] : [false, true]).flatMap((isAfterPause) =>
      rights.map((phone) => {
        const contextWith = (left: number): number => contextOf(left, isAfterPause, phone);
        return { phone: junctions.addGhost({ symbol, side: 'right', phone, contextWith }), isAfterPause };
      }),
    );

  const begin = words.get(BEGIN);
  const exits = [...words]
    .filter(([symbol]) => symbol !== BEGIN)
    .map(([symbol, word]) => ({ word, edges: waysOut(symbol), isEnd: symbol === END }));
  const junctionWords = {
    begin: begin === undefined ? undefined : { word: begin, edges: waysIn(BEGIN) },
    exits,
    reentries: exits.some(({ isEnd }) => !isEnd) ? waysIn(REENTER) : [],
  };
  return { junctions, junctionWords };
}

/** The distinct contexts that the utterance's edge makes, and the phones that can begin or end a word. */
function contextsAt({ phones }: AcousticModel, place: WordPosition, asContext: Int32Array): number[] {
  const fitting = [...phones].filter(([name]) =>
    [place, 'S', undefined].includes(splitPosition(phones, name)[1]),
  );
  return [...new Set([0, ...fitting.map(([, phone]) => phone)].map((phone) => asContext[phone]))];
}

/** A mark is punctuation that is not spoken. Signs that are spoken, such as & and %, are not marks. */
const MARK = /(?![%‰&@#§])[\p{P}\p{Z}\p{Cf}\p{Cc}`´|\u2500-\u25ff]/u;
/** A slot's name, or a marker such as [unk] or <unk>. */
const NAME =
  /^(?:\$[\p{L}_][\p{L}\p{N}_]*(?:[-.:][\p{L}\p{N}_]+)*|\[[\p{L}_][\p{L}\p{N}_-]*\]|<\/?[\p{L}_][\p{L}\p{N}_-]*>)$/u;

/** A typed word and the marks around it: `("Hello!")` is `("`, `Hello` and `!")`. */
export interface Marked {
  before: string;
  bare: string;
  after: string;
}

export function isName(word: string): boolean {
  return NAME.test(word);
}

/** Takes the marks off both ends. A sign or a point before a digit stays, and so do the brackets of a marker. */
export function splitMarks(typed: string): Marked {
  let [begin, end] = [0, typed.length];
  while (begin < end && MARK.test(typed[begin])) begin++;
  while (begin < end && MARK.test(typed[end - 1])) end--;
  if (begin === end) return { before: '', bare: '', after: typed };
  if (typed[begin - 1] === '[' && isName(typed.slice(begin - 1, end + 1)))
    [begin, end] = [begin - 1, end + 1];
  else if (/\d/.test(typed[begin]))
    begin -= /(?<![-–.,])[-–]?[.,]?$/.exec(typed.slice(Math.max(begin - 3, 0), begin))?.[0].length ?? 0;
  return { before: typed.slice(0, begin), bare: typed.slice(begin, end), after: typed.slice(end) };
}

import { DIRECTIONS, type Direction } from '../fst/ops/regular/rewrite.js';
import type { RewriteRule } from '../fst/ops/regular/rewrite-rule.js';
import type { InputFile } from '../io/input-file.js';
import { parseNumber } from '../io/line.js';
import { forEachLine } from '../io/lines.js';
import { quote } from '../support/text.js';

export interface RuleLine extends Required<RewriteRule> {
  line: number;
  direction: Direction;
  /** 1 for an obligatory rule. */
  probability: number;
}

const FORM = 'Write A -> B / LEFT _ RIGHT, with a space on each side of ->, / and _';

/** Reads lines of `[DIRECTION:] A -> B [/ LEFT _ RIGHT] [PROBABILITY]`. No rule can begin with `#`, so that is a comment. */
export async function readRules(file: InputFile, isPhone: (symbol: string) => boolean): Promise<RuleLine[]> {
  const rules: RuleLine[] = [];
  await forEachLine(file, (line) => {
    if (line.startsWith('#') || line.looksLikeComment()) return;
    const fail = (cause: string, remedy: string): void => file.diagnostics.error(line.number, cause, remedy);
    const fields = line.texts().map((field) => (field === '→' ? '->' : field));
    const direction = DIRECTIONS.find((name) => fields[0] === `${name}:`);
    if (direction) fields.shift();

    const last = fields.at(-1) ?? '';
    const number = /^[\d.+-]/.test(last) ? parseNumber(last) : Number.NaN;
    const isProbability = number > 0 && number <= 1;
    if (isProbability && isPhone(last))
      return fail(
        `${quote(last)} could be a phone or a probability`,
        `Write "${last}" in quotes, or ${last}.0`,
      );
    if (!Number.isNaN(number) && !isProbability && !isPhone(last))
      return fail(
        `the probability ${last} is not above 0 and at most 1`,
        'To delete phones, write nothing after ->',
      );
    if (isProbability) fields.pop();

    const [from, rest, ...more] = splitAt('->', fields);
    if (!rest || more.length > 0)
      return fail(`a rule needs one ->, and this is ${quote(line.toString())}`, FORM);
    const [to, context = ['_'], ...moreContexts] = splitAt('/', rest);
    const [left, right, ...morePlaces] = splitAt('_', context);
    if (!right || moreContexts.length + morePlaces.length > 0)
      return fail('a rule has one / and one _ after it, or neither', FORM);
    rules.push({
      line: line.number,
      from: from.join(' '),
      to: to.join(' '),
      left: left.join(' '),
      right: right.join(' '),
      direction: direction ?? 'left-to-right',
      probability: isProbability ? number : 1,
    });
  });
  return rules;
}

function splitAt(mark: string, fields: string[]): string[][] {
  const groups: string[][] = [[]];
  for (const field of fields) {
    if (field === mark) groups.push([]);
    else groups[groups.length - 1].push(field);
  }
  return groups;
}

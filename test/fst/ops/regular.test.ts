import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { transduce } from '../../../src/fst/ops/regular/transduce.js';
import * as fst from '../../../src/fst-library.js';
import { fileWith } from '../../helpers/files.js';
import {
  expectEquivalent,
  expectPaths,
  expectSameWeights,
  machine,
  randomMachine,
} from '../../helpers/machines.js';
import { Random, seeds } from '../../helpers/random.js';
import { lacks } from '../../helpers/requirements.js';

const LETTERS = ['a', 'b', 'c'];
const inputSymbols = fst.SymbolTable.of(LETTERS);
const stringsUpTo = (length) =>
  length === 0
    ? ['']
    : ['', ...stringsUpTo(length - 1).flatMap((rest) => LETTERS.map((letter) => letter + rest))];
const labelsOf = (string) => [...string].map((letter) => inputSymbols.label(letter));

/** Without its spaces, an expression over letters means the same to JavaScript. */
function randomExpression(random, depth) {
  if (depth === 0) return random.pick([...LETTERS, ...LETTERS, '.', '[a b]', '[^ a]']);
  const part = () => randomExpression(random, random.int(0, depth - 1));
  return random.pick([
    () => `${part()} ${part()}`,
    () => `(${part()} | ${part()})`,
    () => `(${part()})${random.pick(['*', '+', '?'])}`,
  ])();
}
const nativeOf = (expression) =>
  expression.replaceAll(' ', '').replaceAll('.', '[abc]').replaceAll('[^a]', '[bc]');

describe('an expression', () => {
  it('accepts what JavaScript’s does', () => {
    for (const seed of seeds(150)) {
      const expression = randomExpression(new Random(seed), 4);
      const compiled = fst.fromRegex(expression, { inputSymbols });
      const accepts = (string) =>
        fst.weightOf(compiled, { input: labelsOf(string), output: labelsOf(string) }) === 0;
      const native = new RegExp(`^(?:${nativeOf(expression)})$`);
      expect(stringsUpTo(3).filter(accepts)).toEqual(stringsUpTo(3).filter((string) => native.test(string)));
    }
  });

  it('sums its alternatives and multiplies along them', () => {
    const compiled = fst.fromRegex('(a:b<0.5> | a:b <.25> | c:<eps>)* <1e-1>', {
      inputSymbols,
      semiring: fst.PROBABILITY,
    });
    expect(fst.weightOf(compiled, { input: [1, 3, 1], output: [2, 2] })).toBeCloseTo(0.75 * 0.75 * 0.1);
  });

  it.each([
    ['a: b?', [[2], [2, 3]]],
    ['a ? +SPN+', [[1, 4, 5]]],
    [
      '(a:|"|") <unk>',
      [
        [2, 7],
        [6, 7],
      ],
    ],
  ])('takes symbols that look like operators: %s', (expression, strings) => {
    const table = fst.SymbolTable.of(['a', 'a:', 'b', '?', '+SPN+', '|', '<unk>']);
    const paths = fst.bestPaths(fst.fromRegex(expression, { inputSymbols: table }), 9);
    expect(paths.map(({ input }) => input).sort()).toEqual(strings);
  });

  it.each([
    ['(a b', 'expected ")" after "b" in the expression, not the end'],
    ['a b)', 'expected a symbol after "b" in the expression, not ")"'],
    ['* a', 'expected a symbol first'],
    ['[a b', 'expected "]"'],
    ['a:', 'expected a symbol after ":"'],
    ['ab', '"ab", which is not a known symbol'],
    ['"a b', 'is not closed'],
    ['('.repeat(9999), 'nested more than'],
  ])('says what is wrong, case %#', (expression, message) => {
    expect(() => fst.fromRegex(expression, { inputSymbols })).toThrow(message);
  });
});

describe('the expression of a machine', () => {
  it.each([
    ['numbers', undefined],
    ['letters', inputSymbols],
    ['awkward symbols', fst.SymbolTable.of(['a', 'a:', 'a*', '<1>', '"\\ |'])],
    ['symbols in brackets', fst.SymbolTable.of(['a', 'b', '(a', '(a)'])],
  ])('compiles to the same relation, with %s', (_, table) => {
    const machines = seeds(60).map((seed) => {
      const random = new Random(seed);
      const semiring = seed % 2 ? fst.LOG : fst.TROPICAL;
      return randomMachine(random, {
        semiring,
        states: 4,
        labels: (table?.size ?? 3) - 1,
        weight: () => random.decimal(2, 4),
      });
    });
    expectPaths(machines, 2, 0.8);
    for (const original of machines) {
      const expression = fst.toRegex({ fst: original, inputSymbols: table });
      expectEquivalent(
        fst.fromRegex(expression, { inputSymbols: table, semiring: original.semiring }),
        original,
        2,
      );
    }
  });

  it('is plain for a plain machine', () => {
    const loop = machine([[0, 1, 1, 1], [1, 1, 2, 3, 0.1], [1, 2, 1, 1], [1, 2, 3, 3], [2]]);
    expect(fst.toRegex({ fst: loop, inputSymbols })).toBe('a (b:c <0.1>)* (a | c)');
    expect([machine([]), machine([[0]])].map((of) => fst.toRegex({ fst: of }))).toEqual(['[]', '()']);
  });

  it('is refused if it is too long', () => {
    const complete = machine([[0], ...seeds(30).flatMap((from) => seeds(30).map((to) => [from, to, 1, 1]))]);
    expect(() => fst.toRegex({ fst: complete })).toThrow(/longer than 10,000,000 characters/);
  });
});

function outputsOf(transducer, string) {
  const { semiring } = transducer;
  const outputs = new Map();
  transduce(transducer, labelsOf(string), (labels, weight) => {
    const output = labels.map((label) => LETTERS[label - 1]).join('');
    outputs.set(output, semiring.plus(outputs.get(output) ?? semiring.zero, weight));
  });
  return outputs;
}

/** Applies a rule as its definition reads, one place after another. Right to left is the same in a mirror. */
function rewriteByHand({ from, left, right }, replacements, direction, { rewriting, keeping }, string) {
  const mirror = (text) => (direction === 'right-to-left' ? [...text].reverse().join('') : text);
  const [isMatch, endsInLeft, beginsWithRight] = [`^(?:${from})$`, `(?:${left})$`, `^(?:${right})`].map(
    (text) => new RegExp(nativeOf(text)),
  );
  const isBehind = (text) =>
    direction === 'right-to-left' ? beginsWithRight.test(`${mirror(text)}#`) : endsInLeft.test(`#${text}`);
  const isAhead = (text) =>
    direction === 'right-to-left' ? endsInLeft.test(`#${mirror(text)}`) : beginsWithRight.test(`${text}#`);
  const input = mirror(string);
  const outputs = new Map();
  const copy = (at, written, weight) => {
    if (at < input.length) visit(at + 1, written + input[at], weight);
    else outputs.set(mirror(written), (outputs.get(mirror(written)) ?? 0) + weight);
  };
  const visit = (at, written, weight) => {
    const ends = seeds(input.length + 1).filter(
      (end) => end >= at && isMatch.test(mirror(input.slice(at, end))) && isAhead(input.slice(end)),
    );
    if (ends.length === 0 || !isBehind(direction === 'simultaneous' ? input.slice(0, at) : written))
      return copy(at, written, weight);
    if (keeping > 0) copy(at, written, weight * keeping);
    for (const end of ends)
      for (const [replacement, share] of replacements)
        (end === at ? copy : visit)(end, written + mirror(replacement), weight * rewriting * share);
  };
  visit(0, '', 1);
  return outputs;
}

function randomRule(random) {
  const context = (withEdge) =>
    random.chance(0.3)
      ? ''
      : random.pick([(text) => text, (text) => text, withEdge])(randomExpression(random, random.int(0, 2)));
  const replacements = random.list(1, 2, () => [random.pick(stringsUpTo(2)), random.int(1, 4) / 4]);
  const rule = {
    from: random.chance(0.15) ? '' : randomExpression(random, random.int(0, 2)),
    to: replacements.map(([string, weight]) => `${[...string].join(' ')} <${weight}>`).join(' | '),
    left: context((text) => `# (${text})?`),
    right: context((text) => `(${text} | #)`),
  };
  return { rule, replacements };
}

describe('a rewrite rule', () => {
  const DIRECTIONS = ['left-to-right', 'right-to-left', 'simultaneous'];

  it.each(DIRECTIONS.flatMap((direction) => [0, 0.5].map((keeping) => [direction, keeping])))(
    'gives each output its weight by the definition: %s, keeping at %s',
    (direction, keeping) => {
      const optional = { rewriting: 0.75, keeping };
      let numChanged = 0;
      for (const seed of seeds(70)) {
        const { rule, replacements } = randomRule(new Random(seed));
        const compiled = fst.arcSort(
          fst.rewriteRule(rule, inputSymbols, { direction, optional, semiring: fst.PROBABILITY }),
          'input',
        );
        for (const string of stringsUpTo(3)) {
          const expected = rewriteByHand(rule, replacements, direction, optional, string);
          expectSameWeights(outputsOf(compiled, string), expected, 1e-4);
          numChanged += +[...expected.keys()].some((output) => output !== string);
        }
      }
      expect(numChanged).toBeGreaterThan(800);
    },
  );

  it('differs by direction', () => {
    const applied = (rule, direction, string) => [
      ...outputsOf(fst.arcSort(fst.rewriteRule(rule, inputSymbols, { direction }), 'input'), string).keys(),
    ];
    expect(
      DIRECTIONS.flatMap((direction) => applied({ from: 'a', to: 'b', left: 'a' }, direction, 'aaaa')),
    ).toEqual(['abab', 'abbb', 'abbb']);
    expect(
      DIRECTIONS.flatMap((direction) => applied({ from: 'a', to: 'b', right: 'b' }, direction, 'aaab')),
    ).toEqual(['aabb', 'bbbb', 'aabb']);
  });

  it.each([
    [{ from: 'a <1>' }, 'what a rule replaces, "a <1>", cannot have a weight'],
    [{ from: 'a', left: 'a:b' }, 'cannot have a pair of symbols'],
    [{ from: 'a', to: '#' }, 'cannot have the edge'],
  ])('refuses %j', (rule, message) => {
    expect(() => fst.rewriteRule(rule, inputSymbols)).toThrow(message);
  });

  // Where matches overlap, foma offers each of them and Mohri and Sproat take the first. Single symbols cannot overlap.
  it.skipIf(lacks('foma')).each([
    ['left-to-right', '//'],
    ['right-to-left', '\\\\'],
    ['simultaneous', '||'],
  ])('agrees with foma: %s', (direction, separator) => {
    const inFoma = (expression) =>
      expression
        .replaceAll('[^ a]', '(b | c)')
        .replaceAll('[a b]', '(a | b)')
        .replaceAll('.', '(a | b | c)')
        .replaceAll('(', '[')
        .replaceAll(')', ']')
        .replaceAll('?', '^{0,1}')
        .replaceAll('#', '.#.');
    const strings = stringsUpTo(4).slice(1);
    let numChanged = 0;
    for (const seed of seeds(40)) {
      const random = new Random(seed);
      const to = random.pick(['b', 'c a', 'a', '']);
      const rule = { ...randomRule(random).rule, from: random.pick(['a', 'b', '[a b]']), to };
      const optional = seed % 3 === 0;
      const source = `[${inFoma(rule.from)}] ${optional ? '(->)' : '->'} [${to || 0}] ${separator} ${inFoma(rule.left)} _ ${inFoma(rule.right)}`;
      const commands = [`regex ${source};`, ...strings.flatMap((string) => ['echo --', `down ${string}`])];
      const printed = execFileSync('foma', ['-q', '-f', fileWith(`${commands.join('\n')}\n`)], {
        encoding: 'utf8',
      });
      const theirs = printed
        .split('--\n')
        .slice(1)
        .map((lines) => [...new Set(lines.split('\n').slice(0, -1))].sort());
      const compiled = fst.arcSort(fst.rewriteRule(rule, inputSymbols, { direction, optional }), 'input');
      const ours = strings.map((string) => [...outputsOf(compiled, string).keys()].sort());
      expect(ours, source).toEqual(theirs);
      numChanged += ours.filter((outputs, at) => outputs.join() !== strings[at]).length;
    }
    expect(numChanged).toBeGreaterThan(1000);
  });
});

import { expect, it } from 'vitest';
import { FstBuilder } from '../../src/fst/builder.js';
import { TROPICAL } from '../../src/fst/semiring.js';

it.each([
  ['a missing label', (b) => b.addArc(0, undefined, 1, 0, 0), /whole numbers/],
  ['a word for a label', (b) => b.addArc(0, 1, 'a', 0, 0), /whole numbers/],
  ['a weight of NaN', (b) => b.addArc(0, 1, 1, Number.NaN, 0), /must be a number/],
  ['a final weight of NaN', (b) => b.setFinal(0, Number.NaN), /must be a number/],
  ['an arc to no state', (b) => b.addArc(0, 1, 1, 0, 7), /no state 7/],
  ['an arc from no state', (b) => b.addArc(1, 1, 1, 0, 0), /no state 1/],
  ['a missing final state', (b) => b.setFinal(3), /no state 3/],
  ['a missing start', (b) => Object.assign(b, { start: 2 }), /no state 2/],
])('the builder refuses %s', (_, misuse, message) => {
  const builder = new FstBuilder(TROPICAL);
  builder.start = builder.addState();
  expect(() => [misuse(builder), builder.build()]).toThrow(message);
});

it('the builder takes an arc before the state that it enters', () => {
  const builder = new FstBuilder(TROPICAL);
  builder.start = builder.addState();
  builder.addArc(0, 1, 1, 0, 1);
  builder.setFinal(builder.addState());
  expect([...builder.build().next]).toEqual([1]);
});

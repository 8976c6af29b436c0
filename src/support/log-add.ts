/** Beyond this gap the dearer of two costs adds less than 2e-9 to the cheaper, far below a 32-bit weight's precision. */
const MAX_GAP = 20;
const STEPS_PER_UNIT = 32;

/** For each step of the gap, the four coefficients of the cubic that has the right value and slope at both its ends. */
const CUBICS = new Float64Array(4 * MAX_GAP * STEPS_PER_UNIT);
for (let step = 0; step < MAX_GAP * STEPS_PER_UNIT; step++) {
  const gaps = [step / STEPS_PER_UNIT, (step + 1) / STEPS_PER_UNIT];
  const [from, to] = gaps.map((gap) => Math.log1p(Math.exp(-gap)));
  const [slope, endSlope] = gaps.map((gap) => -1 / (1 + Math.exp(gap)) / STEPS_PER_UNIT);
  CUBICS.set(
    [from, slope, 3 * (to - from) - 2 * slope - endSlope, 2 * (from - to) + slope + endSlope],
    4 * step,
  );
}

/**
 * -ln(exp(-a) + exp(-b)), to within 3e-9. Determinization does this for most of its arcs, and a table is several times
 * faster than V8's `exp` and `log`.
 */
export function logAdd(a: number, b: number): number {
  const least = Math.min(a, b);
  const steps = Math.abs(a - b) * STEPS_PER_UNIT;
  if (!(steps < MAX_GAP * STEPS_PER_UNIT)) return least;
  const step = steps | 0;
  const t = steps - step;
  const at = 4 * step;
  return least - (CUBICS[at] + t * (CUBICS[at + 1] + t * (CUBICS[at + 2] + t * CUBICS[at + 3])));
}

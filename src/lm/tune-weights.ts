/** No model is tuned out of a mixture, since its words would go with it. A judgement. */
export const LEAST_SHARE = 0.01;
const TOLERANCE = 1e-6;
const MAX_ROUNDS = 1000;

/**
 * The weights that make a mixture likeliest on held-out text, by the EM of Jelinek and Mercer, "Interpolated Estimation
 * of Markov Source Parameters from Sparse Data". `probabilities[k][t]` is what model k gives token t. The weights that
 * are `given` stay, and must sum to less than 1; the others share the rest. Linear in the table for each round.
 */
export function tuneWeights(probabilities: Float64Array[], given: (number | undefined)[]): number[] {
  const rest = given.reduce<number>((left, weight = 0) => left - weight, 1);
  const inProportionTo = (credits: number[]): number[] => {
    const total = credits.reduce((sum, credit, k) => sum + (given[k] === undefined ? credit : 0), 0);
    return credits.map((credit, k) => given[k] ?? (rest * credit) / total);
  };
  let weights = inProportionTo(given.map(() => 1));
  for (let round = 0, change = 1; change > TOLERANCE && round < MAX_ROUNDS; round++) {
    const next = inProportionTo(creditsOf(probabilities, weights));
    change = Math.max(...next.map((weight, k) => Math.abs(weight - weights[k])));
    weights = next;
  }
  return inProportionTo(weights.map((weight) => Math.max(weight, LEAST_SHARE * rest)));
}

/** How many of the tokens each model is expected to have made. Never quite 0, so that they can be divided by. */
function creditsOf(probabilities: Float64Array[], weights: number[]): number[] {
  const credits = weights.map(() => TOLERANCE);
  for (let token = 0; token < probabilities[0].length; token++) {
    const total = mixed(probabilities, weights, token);
    if (total === 0) continue;
    for (let k = 0; k < weights.length; k++) credits[k] += (weights[k] * probabilities[k][token]) / total;
  }
  return credits;
}

/** Of the tokens that some model can say. */
export function logLikelihood(probabilities: Float64Array[], weights: number[]): number {
  return probabilities[0].reduce(
    (sum, _, token) => sum + Math.log(mixed(probabilities, weights, token) || 1),
    0,
  );
}

function mixed(probabilities: Float64Array[], weights: number[], token: number): number {
  let total = 0;
  for (let k = 0; k < weights.length; k++) total += weights[k] * probabilities[k][token];
  return total;
}

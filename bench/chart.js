// Draws the results that `bench.js --json` wrote, each bar as a share of Kaldi's on the same recipe.
//
//   node bench/chart.js RESULTS.json... > docs/images/benchmark.svg
import { readFileSync } from 'node:fs';
import { formatBytes } from '../dist/support/text.js';

/** @typedef {import('./measure.js').Measurement & { recipe: string, builder: string }} Result */

const [ROW, BAR, LEFT, PANEL] = [56, 250, 70, 340];
const COLOURS = { kaldi: '#999', hclg: '#0969da' };
/** @type {[title: string, key: 'seconds' | 'peakBytes', format: (value: number) => string][]} */
const MEASURES = [
  ['Wall time', 'seconds', (seconds) => `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`],
  ['Peak memory', 'peakBytes', formatBytes],
];
/** @type {Result[]} */
const results = process.argv.slice(2).flatMap((path) => JSON.parse(readFileSync(path, 'utf8')));
const recipes = [...new Set(results.map(({ recipe }) => recipe))];

/**
 * @param {string} recipe
 * @param {string} builder
 */
function resultOf(recipe, builder) {
  const result = results.findLast((one) => one.recipe === recipe && one.builder === builder);
  if (!result) throw new Error(`there is no result of ${builder} on ${recipe}`);
  return result;
}

/** @type {(x: number, y: number, content: string) => string} */
const text = (x, y, content) =>
  `<text x="${x}" y="${y}">${content.replace(/[&<]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</text>`;

const shapes = recipes.map((recipe, row) => text(8, 55 + ROW * row, recipe.replace(/-kaldi$/, '')));
for (const [panel, [title, key, format]] of MEASURES.entries()) {
  const x = LEFT + PANEL * panel;
  shapes.push(text(x, 20, `${title}: Kaldi in grey, hclg in blue`));
  for (const [row, recipe] of recipes.entries()) {
    for (const [line, [builder, colour]] of Object.entries(COLOURS).entries()) {
      const value = resultOf(recipe, builder)[key];
      const [y, width] = [
        32 + ROW * row + 20 * line,
        Math.round((BAR * value) / resultOf(recipe, 'kaldi')[key]),
      ];
      shapes.push(
        `<rect x="${x}" y="${y}" width="${width}" height="17" fill="${colour}"/>`,
        text(x + width + 6, y + 13, format(value)),
      );
    }
  }
}
console.log(
  `<svg xmlns="http://www.w3.org/2000/svg" width="${LEFT + 2 * PANEL}" height="${30 + ROW * recipes.length}" font-family="sans-serif" font-size="13">`,
);
console.log(['<rect width="100%" height="100%" fill="white"/>', ...shapes, '</svg>'].join('\n'));

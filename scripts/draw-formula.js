// Draws the pictures of docs/internals/formula.md.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const TABLES = {
  G: ['words', 'words'],
  P: ['phones', 'words'],
  C: ['hmms', 'phones'],
  H: ['moves', 'hmms'],
  N: ['moves', 'words'],
};
/** @param {string[]} args */
const hclg = (...args) => execFileSync(process.execPath, ['dist/bin/hclg.js', ...args]);
const out = mkdtempSync(join(tmpdir(), 'hclg-'));
/** @param {string} name */
const kept = (name) => join(out, 'stages', name);
hclg('build', 'data/tiny/recipe.json', '--out', out, '--no-cache');
for (const [name, [input, output]] of Object.entries(TABLES)) {
  const tables = [`--isymbols=${kept(`${input}.txt`)}`, `--osymbols=${kept(`${output}.txt`)}`];
  hclg('fst', 'draw', '--precision=2', ...tables, kept(`${name}.fst`), `docs/images/${name}.svg`);
}
rmSync(out, { recursive: true });

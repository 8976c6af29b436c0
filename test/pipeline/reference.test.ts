import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readFileWith } from '../../src/io/inputs.js';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { fileWith, folderWith } from '../helpers/files.js';
import { lacks, referenceData, SPHINX_PACKAGE } from '../helpers/requirements.js';
import { compareGraphs, fstinfo, hclg } from '../helpers/run.js';

const CASES = [
  ...['mono', 'triphone-silprob', 'chain-swedish'].map((name) => [
    `kaldi/${name}/recipe.json`,
    ...['lang', 'model', 'graph'].map((part) => `kaldi/${name}/${part}`),
  ]),
  ['en-us/small-kaldi.json', 'en-us/kaldi/lang-small', 'en-us/kaldi/model', 'en-us/kaldi/graph-small'],
];

function built(args) {
  const out = folderWith();
  const { status, stderr } = hclg([...args, out]);
  expect(status, stderr).toBe(0);
  return out;
}

function expectMatchesKaldi(ours, kaldis) {
  const { status, stdout } = compareGraphs(ours, kaldis, 1000);
  expect(status, stdout).toBe(0);
  const [ourArcs, kaldiArcs] = [...stdout.matchAll(/(\d+) arcs/g)].map(([, arcs]) => Number(arcs));
  expect(ourArcs).toBeLessThanOrEqual(kaldiArcs);
  const info = fstinfo(join(ours, 'HCLG.fst'));
  expect(info['# of connected states']).toBe(info['# of states']);
}

describe.skipIf(lacks('reference', 'openfst')).each(CASES)('%s', (...paths) => {
  const [recipe, lang, model, graph] = paths.slice(0, 4).map((path) => referenceData(path));

  it("builds Kaldi's graph, with Kaldi's tables", () => {
    const out = built(['build', recipe, '--out']);
    expectMatchesKaldi(out, graph);
    const shared = readdirSync(join(out, 'phones'))
      .map((name) => `phones/${name}`)
      .filter((name) => existsSync(join(lang, name)));
    expect(readFileSync(join(out, 'phones.txt'))).toEqual(readFileSync(join(model, 'phones.txt')));
    expect(shared).toContain('phones/silence.csl');
    if (existsSync(join(lang, 'phones/word_boundary.int')))
      expect(shared).toContain('phones/word_boundary.int');
    for (const name of ['words.txt', ...shared.filter((name) => !name.includes('disambig'))]) {
      expect(readFileSync(join(out, name), 'utf8') === readFileSync(join(lang, name), 'utf8'), name).toBe(
        true,
      );
    }
  });

  it("makes Kaldi's graph of Kaldi's lang folder", () => {
    const { selfLoopScale } = JSON.parse(readFileSync(recipe, 'utf8')).output;
    expectMatchesKaldi(built(['mkgraph', '--self-loop-scale', String(selfLoopScale), lang, model]), graph);
  });
});

describe.skipIf(lacks('reference'))('the Sphinx model', () => {
  it('gives the graph that its conversion to a Kaldi tree gives', () => {
    const build = (lexicon, model) => {
      const recipe = {
        grammar: { path: referenceData('en-us/small.arpa.gz') },
        lexicon,
        model,
        output: { target: 'pdf' },
      };
      return built(['build', fileWith(recipe), '--out']);
    };
    const { status, stdout } = compareGraphs(
      build(
        { path: referenceData('en-us/sphinx/cmudict-en-us.dict'), silence: { phone: 'SIL' } },
        { format: 'sphinx', path: referenceData('en-us/sphinx') },
      ),
      build(
        { path: referenceData('en-us/kaldi/dict') },
        { format: 'kaldi', path: referenceData('en-us/kaldi/model') },
      ),
      500,
    );
    expect(status, stdout).toBe(0);
  });
});

describe.skipIf(lacks('reference', 'sphinx'))("Debian's en-us.lm.bin", () => {
  it('holds the same n-grams as its text form', async () => {
    const binary = await readFileWith(DISK, join(SPHINX_PACKAGE, 'en-us.lm.bin'), readNgrams);
    const text = await readFileWith(DISK, referenceData('en-us/full.arpa.gz'), readNgrams);
    expect(binary.firstOfOrder).toEqual(text.firstOfOrder);
    expect(binary.words.findIndex((word, id) => word !== text.words[id])).toBe(-1);
    for (const column of ['firstChild', 'word', 'logProb', 'logBackoff']) {
      expect(
        binary[column].findIndex((value, node) => !(Math.abs(value - text[column][node]) < 1e-4)),
        column,
      ).toBe(-1);
    }
  });
});

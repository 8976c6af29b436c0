import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { convertNgrams } from '../../src/library/ngram-files.js';
import { NgramModel } from '../../src/library/ngram-model.js';
import { failureOf, folderWith } from '../helpers/files.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { hclg, kaldiShell } from '../helpers/run.js';
import { arpaEntries, randomSentences, textOf } from '../helpers/texts.js';

/** A folder with a pruned `lm.arpa`, and a `words.txt` that numbers its words in a random order, with gaps. */
async function randomModel(seed, numSentences = 150, numWords = 30) {
  const random = new Random(seed);
  const folder = folderWith({ text: textOf(randomSentences(random, numSentences, numWords)) });
  const path = (name) => join(folder, name);
  const model = await NgramModel.train([path('text')], { order: 1 + (seed % 4) });
  await model.prune({ threshold: 0.02 / numSentences }).write(path('lm.arpa'));
  const words = [...arpaEntries(path('lm.arpa')).keys()].filter((ngram) => !ngram.includes(' '));
  const table = ['<eps>', ...random.shuffled([...words, 'unused', 'spare', '#0'])];
  writeFileSync(path('words.txt'), table.map((word, label) => `${word} ${label}\n`).join(''));
  const convert = (from, to, words = 'words.txt') =>
    convertNgrams(path(from), path(to), { words: path(words) });
  return { folder, path, table, convert };
}

function expectSameNgrams(actual, expected) {
  expect([...actual.keys()].sort()).toEqual([...expected.keys()].sort());
  const differences = [...expected].flatMap(([ngram, pair]) => pair.map((x, i) => x - actual.get(ngram)[i]));
  expect(differences.reduce((most, x) => Math.max(most, Math.abs(x)), 0)).toBeLessThan(2e-5);
}

describe('a G.carpa', () => {
  it.each(seeds(8))('holds every n-gram of a model, seed %i', async (seed) => {
    const { path, convert } = await randomModel(seed);
    await convert('lm.arpa', 'G.carpa');
    await convert('G.carpa', 'back.arpa');
    expectSameNgrams(arpaEntries(path('back.arpa')), arpaEntries(path('lm.arpa')));
  });

  it('of several chunks is written and read whole', async () => {
    const { path, convert } = await randomModel(3, 120_000, 3000);
    await convert('lm.arpa', 'G.carpa');
    expect(readFileSync(path('G.carpa')).length).toBeGreaterThan(2 ** 21);
    await convert('G.carpa', 'back.arpa');
    expectSameNgrams(arpaEntries(path('back.arpa')), arpaEntries(path('lm.arpa')));
  });

  it('leaves out the n-grams of a word that the table lacks, and says so', async () => {
    const { path, convert } = await randomModel(2);
    writeFileSync(path('fewer.txt'), readFileSync(path('words.txt'), 'utf8').replace(/^w2 .*\n/m, ''));
    const { warnings } = await convert('lm.arpa', 'G.carpa', 'fewer.txt');
    expect(warnings[0].cause).toMatch(/left out 1 word .*"w2"/);
    await convert('G.carpa', 'back.arpa');
    const kept = [...arpaEntries(path('lm.arpa'))].filter(([ngram]) => !ngram.split(' ').includes('w2'));
    expectSameNgrams(arpaEntries(path('back.arpa')), new Map(kept));
  });

  it('is refused with another table, or with none', async () => {
    const { path, convert, table } = await randomModel(1);
    await convert('lm.arpa', 'G.carpa');
    const rotated = ['<eps>', ...table.slice(2), table[1]];
    writeFileSync(path('other.txt'), rotated.map((word, label) => `${word} ${label}\n`).join(''));
    expect((await failureOf(convert('G.carpa', 'x.arpa', 'other.txt'))).message).toMatch(/another table/);
    expect((await failureOf(NgramModel.read(path('G.carpa')))).message).toMatch(/only their numbers/);
  });

  it('that is cut short or damaged gives an error of the input, never a crash or a hang', async () => {
    const { path, convert } = await randomModel(2, 20, 8);
    await convert('lm.arpa', 'G.carpa');
    const bytes = readFileSync(path('G.carpa'));
    const random = new Random(1);
    for (const _ of seeds(20)) {
      writeFileSync(path('bad.carpa'), bytes.subarray(0, random.int(20, bytes.length - 1)));
      expect((await failureOf(convert('bad.carpa', 'x.arpa'))).message).toMatch(/truncated/);
    }
    const outcomes = new Set();
    for (const _ of seeds(300)) {
      writeFileSync(path('bad.carpa'), bytes.with(random.int(20, bytes.length - 1), random.int(0, 255)));
      outcomes.add(
        await convert('bad.carpa', 'x.arpa').then(
          () => 'read',
          ({ name }) => name,
        ),
      );
    }
    // A changed probability cannot be told from a true one.
    expect([...outcomes].sort()).toEqual(['InputError', 'read']);
  });
});

describe('hclg lm convert', () => {
  it('writes a G.fst that reads back as the same model, with its own table or by a given one', async () => {
    const { folder: cwd, path } = await randomModel(2);
    const lm = (line) => hclg(['lm', ...line.split(' ')], { cwd });
    const perplexity = (model) => JSON.parse(lm(`perplexity ${model} text --json`.trim()).stdout).perplexity;
    lm('convert lm.arpa --out own.fst');
    lm('convert own.fst --words words.txt --out G.fst');
    lm('convert G.fst --words words.txt --out back.arpa.gz');
    expect(perplexity('back.arpa.gz')).toBeCloseTo(perplexity('lm.arpa'), 3);
    expect(arpaEntries(path('back.arpa.gz')).size).toBe(arpaEntries(path('lm.arpa')).size);
    expect(lm('convert lm.arpa --out G.carpa').stderr).toMatch(/--words/);
    expect(lm('convert lm.arpa --out lm.bin').stderr).toMatch(/cannot write the format/);
  });
});

describe.skipIf(lacks('kaldi'))("beside Kaldi's programs", () => {
  it.each(seeds(4))('a G.carpa has the cells of arpa-to-const-arpa, seed %i', async (seed) => {
    const { folder, path, table, convert } = await randomModel(seed);
    const numbered = readFileSync(path('lm.arpa'), 'utf8').replace(/(?<=\s)(w\d+|<\S+>)/g, (word) =>
      table.indexOf(word),
    );
    writeFileSync(path('numbered.arpa'), numbered);
    const [start, end, unknown] = ['<s>', '</s>', '<unk>'].map((word) => table.indexOf(word));
    kaldiShell(
      `arpa-to-const-arpa --bos-symbol=${start} --eos-symbol=${end} --unk-symbol=${unknown} numbered.arpa kaldi.carpa`,
      folder,
    );
    await convert('lm.arpa', 'G.carpa');
    expect(readFileSync(path('G.carpa')).equals(readFileSync(path('kaldi.carpa')))).toBe(true);
  });

  it.each([1, 2, 3])(
    'a G.fst gives sentences the costs that that of arpa2fst does, seed %i',
    async (seed) => {
      const { folder, convert } = await randomModel(seed);
      await convert('lm.arpa', 'G.fst');
      const script = `arpa2fst --disambig-symbol=#0 --read-symbol-table=words.txt lm.arpa kaldi.fst
      fstequivalent --random --npath=200 --max_length=30 --delta=0.001 --seed=1 kaldi.fst G.fst && echo same`;
      expect(kaldiShell(script, folder)).toBe('same\n');
    },
  );
});

it.skipIf(lacks('reference'))("a real model's G.carpa comes out as Kaldi wrote it", async () => {
  const out = join(folderWith(), 'G.carpa');
  const trained = (path) => referenceData('vosk-trained', path);
  await convertNgrams(trained('source/lm-rescore.arpa.gz'), out, { words: trained('source/lang/words.txt') });
  expect(readFileSync(out).equals(readFileSync(trained('big/rescore/G.carpa')))).toBe(true);
});

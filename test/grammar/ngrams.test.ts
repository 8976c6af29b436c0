import { describe, expect, it } from 'vitest';
import { GrammarOracle } from '../../src/check/class-oracle.js';
import { readBinaryGrammar } from '../../src/grammar/formats/fst-grammar.js';
import { grammarFst } from '../../src/grammar/ngram-fst.js';
import { ngramsOfGraph } from '../../src/grammar/ngrams.js';
import { readFileWith } from '../../src/io/inputs.js';
import { Distributions } from '../../src/lm/distributions.js';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { WorkerPool } from '../../src/pipeline/threads/pool.js';
import { Random as SourceRandom } from '../../src/support/random.js';
import { folderWith, read } from '../helpers/files.js';
import { columnsOf, machine } from '../helpers/machines.js';
import { Random, seeds } from '../helpers/random.js';
import { lacks, OPENFST_PLUGINS, referenceData } from '../helpers/requirements.js';
import { loadFst, shell } from '../helpers/run.js';
import { arpaText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

describe('the n-grams of a grammar FST', () => {
  it.each(seeds(30))(
    'give each sentence the cost of the model that it was made from, seed %i',
    async (seed) => {
      const { value: trie } = await read(readNgrams, arpaText(randomSystem(8500 + seed).grammar));
      const words = trie.words.filter((word) => word[0] !== '<');
      const labels = Int32Array.from(trie.words, (word) => words.indexOf(word) + 1);
      const recovered = ngramsOfGraph({ words, fst: await grammarFst(trie, labels, 0, new WorkerPool()) });
      const [before, after] = [trie, recovered].map((model) => new GrammarOracle(model, new Set(words)));
      const random = new Random(seed);
      for (const sentence of seeds(30).map(() => random.list(0, 6, () => random.pick(words))))
        expect(after.cost(sentence)).toBeCloseTo(before.cost(sentence), 3);
    },
  );

  it.each([
    ['two states that do not back off', [[0, 1, 1, 1], [1]]],
    ['an arc that skips its history', [[0, 1, 1, 1], [0, 0, 2, 2], [1, 0, 0, 0], [1, 0, 1, 1], [0]]],
    ['two arcs with one word', [[0, 0, 1, 1], [0, 0, 1, 1, 2], [0]]],
  ])('are none if it has %s', (_, rows) => {
    expect(ngramsOfGraph({ words: ['a', 'b'], fst: machine(rows) })).toBeUndefined();
  });
});

describe.skipIf(lacks('reference', 'plugins'))("OpenFst's ngram type", () => {
  const path = referenceData('vosk/small/graph/Gr.fst');

  it('is read as OpenFst reads it', async () => {
    const folder = folderWith();
    shell(`LD_LIBRARY_PATH=${OPENFST_PLUGINS} fstconvert --fst_type=vector "${path}" vector.fst`, folder);
    expect(columnsOf(await loadFst(path))).toEqual(columnsOf(await loadFst(`${folder}/vector.fst`)));
  });

  it('holds the ARPA file that it was made from', async () => {
    const recovered = ngramsOfGraph(await readFileWith(DISK, path, readBinaryGrammar));
    const original = await readFileWith(DISK, referenceData('kaldi/chain-swedish/lm.arpa.gz'), readNgrams);
    const oracle = new GrammarOracle(original, new Set(recovered.words.filter((word) => word[0] !== '<')));
    const probabilityOf = (trie) => {
      const model = new Distributions(trie);
      return (sentence) => {
        let [history, total] = [model.after(0, model.startWord), 0];
        for (const id of [...sentence, '</s>'].map((word) => trie.words.indexOf(word)))
          [history, total] = [model.after(history, id), total + Math.log(model.probability(history, id))];
        return total;
      };
    };
    const [ours, theirs] = [recovered, original].map(probabilityOf);
    const random = new SourceRandom(1);
    for (const sentence of seeds(200).map(() => oracle.sample(random)))
      expect(ours(sentence)).toBeCloseTo(theirs(sentence), 2);
  });
});

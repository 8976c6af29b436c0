import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { costInGraph } from '../../src/check/graph-paths.js';
import { checkAdditions, checkPruning } from '../../src/check/ngram-checks.js';
import { MAX_HISTORIES } from '../../src/check/ngram-rows.js';
import { RuleOracle } from '../../src/check/rule-oracle.js';
import { applyAdditions } from '../../src/grammar/additions.js';
import { readJsgf } from '../../src/grammar/formats/jsgf.js';
import { expandRules, gatherJsgf } from '../../src/grammar/rules.js';
import { Inputs } from '../../src/io/inputs.js';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { pruneNgrams } from '../../src/lm/prune.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { Random } from '../../src/support/random.js';
import { folderWith, read } from '../helpers/files.js';
import { largeArpaLines } from '../helpers/large-arpa.js';
import { seeds } from '../helpers/random.js';
import { arpaText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

const trieOf = async (text) => (await read(readNgrams, text)).value;

describe('the checks of an edited n-gram model', () => {
  // These are not normalized, and many of their histories list every word or leave nothing over.
  it.each(seeds(200))('pass sound edits of an untidy model, seed %i', async (seed) => {
    const random = new Random(seed);
    const original = await trieOf(arpaText(randomSystem(seed).grammar));
    const ngrams = seed % 4 ? random.below(original.word.length + 3) : undefined;
    const [pruned, { threshold }] = pruneNgrams(original, seed % 4 ? { ngrams } : { threshold: 0 });
    const entries = [
      { words: 'w0', boost: random.pick([0.01, 3, 1000]) },
      { words: 'w1', probability: 0.2 },
      { words: 'new', probability: 0.01 },
      { words: 'w1 w0', boost: 1.1 },
    ].filter((_, i) => i === seed % 3 || random.next() < 0.5);
    expect(checkPruning(original, pruned, { threshold, ngrams }, 400, random)).toEqual([]);
    for (const model of [original, pruned])
      expect(checkAdditions(model, applyAdditions(model, entries, new Map()), entries, 400, random)).toEqual(
        [],
      );
  });

  it('sample a large model', async () => {
    const original = await trieOf(largeArpaLines(200, 4 * MAX_HISTORIES).join('\n'));
    const [pruned, { threshold }] = pruneNgrams(original, { ngrams: 3 * MAX_HISTORIES });
    expect(pruned.firstOfOrder[3]).toBeGreaterThan(MAX_HISTORIES);
    const random = new Random(1);
    expect(checkPruning(original, pruned, { threshold }, 400, random)).toEqual([]);
    expect(checkPruning(original, pruned, { threshold: 2 * threshold + 1e-6 }, 400, random).join()).toContain(
      'was kept',
    );
    const added = applyAdditions(pruned, [{ words: 'w7', boost: 5 }], new Map());
    expect(checkAdditions(pruned, added, [{ words: 'w7', boost: 5 }], 400, random)).toEqual([]);
    expect(checkAdditions(pruned, added, [{ words: 'w7', boost: 6 }], 400, random)).not.toEqual([]);
  });
});

describe('the oracle of JSGF rules', () => {
  async function parse(rules, others = {}) {
    const inputs = new Inputs(DISK);
    const root = await inputs.read(
      'grammar',
      join(folderWith({ g: `grammar p.g; ${rules}`, ...others }), 'g'),
      readJsgf,
    );
    const parsed = await gatherJsgf(root, {}, 'grammar', inputs);
    return [new RuleOracle(parsed), expandRules(root, parsed.grammars, parsed.only)];
  }

  it('finds rules by every kind of name', async () => {
    const [oracle] = await parse(
      'import <q.h.x>; public <s> = <x> <h.y> <g.y> <r.h2.x> <p.g.y>; <y> = own;',
      {
        'h.gram': 'grammar q.h; public <x> = <y>; public <y> = /3/ a | b;',
        'h2.gram': 'grammar r.h2; public <x> = c+;',
      },
    );
    expect(Math.exp(-oracle.cost('a b own c c own'.split(' ')))).toBeCloseTo(3 / 64, 10);
    expect([...oracle.words()].sort()).toEqual(['a', 'b', 'c', 'own']);
  });

  it.each(seeds(40))('agrees with the expansion of random rules, seed %i', async (seed) => {
    const random = new Random(seed);
    const part = (depth) =>
      depth === 0
        ? random.pick(['a', 'b', 'a', 'b', '"a b"', '<NULL>', '<VOID>', '"<s>"'])
        : random.pick([
            () => `(/${random.below(3)}/ ${part(depth - 1)} | ${part(depth - 1)})`,
            () => `${part(depth - 1)} ${part(depth - 1)}`,
            () => `[${part(depth - 1)}]`,
            () => `(${part(depth - 1)})${random.pick(['+', '*'])}`,
          ])();
    const rule = (name) => `<${name}> = ${part(2)} | ${part(1)} <x> | [${part(1)}] <y>;`;
    const [oracle, { fst, words }] = await parse(`public <s> = <x> [b] | <y> a; ${rule('x')} ${rule('y')}`);
    for (let i = 0; i < 40; i++) {
      const sampled = i % 2 === 0 && oracle.sample(random);
      const sentence = sampled || Array.from({ length: random.below(6) }, () => random.pick(['a', 'b']));
      const labels = sentence.map((word) => words.indexOf(word) + 1 || -1);
      expect(oracle.cost(sentence)).toBeCloseTo(costInGraph(fst, { frames: labels, words: labels }), 3);
      if (sampled) expect(oracle.cost(sampled)).toBeLessThan(Infinity);
    }
  });
});

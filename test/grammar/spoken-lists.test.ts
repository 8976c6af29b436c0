import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fitToDictionary } from '../../src/grammar/lists.js';
import { describeProblem } from '../../src/support/errors.js';
import { folderWith } from '../helpers/files.js';
import { demoFiles, graphBytes, tableOf } from '../helpers/graphs.js';
import { lacks, referenceData } from '../helpers/requirements.js';
import { buildFiles, hclg } from '../helpers/run.js';

const WORDS = new Set('room go one hundred and zero oh'.split(' '));

function fitted(lines, language) {
  const phrases = lines.map((text, index) => ({ words: text.split(' '), weight: 2, line: index + 1 }));
  const warnings = [];
  const list = fitToDictionary({ path: 'p.txt', phrases }, (word) => WORDS.has(word), warnings, language);
  return {
    entries: list.phrases.map(({ words, weight }) => `${words.join(' ')}=${weight}`),
    said: warnings.map(describeProblem).join('\n'),
  };
}

describe('a list with a language', () => {
  it('shares a weight among the readings', () => {
    expect(fitted(['Room 101.', 'Go. Go!'], 'en').entries).toEqual([
      'room one hundred one=0.5',
      'room one hundred and one=0.5',
      'room one zero one=0.5',
      'room one oh one=0.5',
      'go go=2',
    ]);
    expect(fitted(['Room 101.']).entries).toEqual(['Room 101=2']);
  });

  it('bounds the readings of a phrase, and says so', () => {
    expect(fitted(['101 101'], 'en').said).toBe('');
    const { entries, said } = fitted(['101 101 101'], 'en');
    expect(entries).toHaveLength(16);
    expect(said).toContain('p.txt:1: 1 phrase has over 32 readings');
  });

  it('does not shorten a phrase by what cannot be spoken', () => {
    const { entries, said } = fitted(['go', 'go 1/2 go'], 'en');
    expect(entries).toEqual(['go=2', 'go 1/2 go=2']);
    expect(said).toContain('p.txt:2: 1 number could not be spoken: "1/2"');
  });

  it('builds, with its slots, the graph of the same list in words', async () => {
    const files = (list, phrases, filling, language) => ({
      ...demoFiles({
        grammar: { path: 'p.txt', language, slots: { $A: { phrases }, $B: { path: 'b.txt' } } },
      }),
      'p.txt': list,
      'b.txt': filling,
    });
    const cwd = folderWith(files('Turn on 2 lights.\nRead $A, $B.\n', ['2 Notes'], 'Go LEFT!\n', 'en'));
    expect(hclg(['build', 'recipe.json', '--out', 'g', '--no-cache'], { cwd }).status).toBe(0);
    const plain = await buildFiles(files('turn on two lights\nread $A $B\n', ['two notes'], 'go left\n'));
    expect(graphBytes(join(cwd, 'g'))).toEqual(graphBytes(plain.out));
  });

  it.skipIf(lacks('reference'))('takes the letter case of word pieces, beside a dictionary', async () => {
    const { out } = await buildFiles({
      'p.txt': 'Don’t take 25, Zork.\n',
      'words.dict': 'ZORK ▁A\n',
      'units.txt': readFileSync(referenceData('ctc/pieces/units.txt')),
      'recipe.json': {
        grammar: { path: 'p.txt', language: 'en' },
        lexicon: { path: 'words.dict', pieces: referenceData('ctc/pieces/unigram5000.model') },
        model: { format: 'ctc', path: 'units.txt' },
        output: { target: 'wenet' },
      },
    });
    expect([...tableOf(out, 'words.txt').keys()]).toEqual(
      expect.arrayContaining(["DON'T", 'TAKE', 'TWENTY', 'FIVE', 'ZORK']),
    );
  });
});

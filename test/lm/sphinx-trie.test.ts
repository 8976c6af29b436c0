import { expect, it } from 'vitest';
import { readNgrams } from '../../src/lm/formats/read-ngrams.js';
import { read } from '../helpers/files.js';
import { seeds } from '../helpers/random.js';
import { closedUnderSuffixes, sphinxTrie } from '../helpers/sphinx-trie.js';
import { arpaText } from '../helpers/system-files.js';
import { randomSystem } from '../helpers/systems.js';

it.each(seeds(12))(
  'a Sphinx trie holds what its ARPA form does, whatever its header overstates, seed %i',
  async (seed) => {
    const grammar = closedUnderSuffixes(randomSystem(seed).grammar);
    const [{ value: binary, warnings }, { value: text }] = [
      await read(readNgrams, sphinxTrie(grammar, seed % 2 ? 6 : 0)),
      await read(readNgrams, arpaText(grammar)),
    ];
    const nearly = (column) => Array.from(column, (value) => expect.closeTo(value, 4));
    expect({ ...binary, logProb: [...binary.logProb], logBackoff: [...binary.logBackoff] }).toEqual({
      ...text,
      logProb: nearly(text.logProb),
      logBackoff: nearly(text.logBackoff),
    });
    expect(warnings).toEqual([]);
  },
);

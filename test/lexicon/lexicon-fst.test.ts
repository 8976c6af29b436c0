import { describe, it } from 'vitest';
import { Pronunciations } from '../../src/acoustic/pronunciations.js';
import { SymbolTable } from '../../src/fst/symbol-table.js';
import { lexiconFst } from '../../src/lexicon/lexicon-fst.js';
import { expectSameWeights, relation } from '../helpers/machines.js';

const [SILENCE, PHONE, WORD] = [1, 2, 7];

describe('lexiconFst', () => {
  it.each([
    [1, 1],
    [0.5, 1],
    [1, 0.5],
  ])(
    'ends with a factor of %d after a word and %d after silence',
    (endFactorAfterWord, endFactorAfterSilence) => {
      const pronunciations = new Pronunciations();
      pronunciations.addPhone(PHONE);
      pronunciations.endEntry(WORD, 1);
      const silence = {
        phone: SILENCE,
        probability: 0.25,
        startProbability: 0,
        endFactorAfterWord,
        endFactorAfterSilence,
      };
      const { fst, disambig } = lexiconFst({ pronunciations, silence }, [], SymbolTable.of(['sil', 'a']));
      const spoken = fst.with({ input: fst.input.map((label) => (disambig.includes(label) ? 0 : label)) });
      expectSameWeights(
        relation(spoken, 3, 1),
        new Map([
          [':', -Math.log(endFactorAfterWord)],
          [`${PHONE}:${WORD}`, -Math.log(0.75 * endFactorAfterWord)],
          [`${PHONE} ${SILENCE}:${WORD}`, -Math.log(0.25 * endFactorAfterSilence)],
        ]),
      );
    },
  );
});

import { expect, it } from 'vitest';
import { readMfaPhones } from '../../src/acoustic/kaldi/mfa-meta.js';
import { readFileWith } from '../../src/io/inputs.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { fileWith } from '../helpers/files.js';

async function phonesOf(name, content, numHmms) {
  const model = { topologies: new Map(Array.from({ length: numHmms }, (_, i) => [i + 1, []])), states: [] };
  const table = await readFileWith(DISK, fileWith(content, name), (file) => readMfaPhones(file, model));
  return Array.from({ length: numHmms }, (_, i) => table.symbol(i + 1)).join(' ');
}

it('numbers the silences first, and sorts by code point', async () => {
  expect(await phonesOf('meta.json', { phones: ['𝼀', 'ｂ', 'a', 'Z'] }, 6)).toBe('sil spn Z a ｂ 𝼀');
});

it('gives a model described in YAML a short pause, and word positions if it has that many HMMs', async () => {
  expect(await phonesOf('meta.yaml', 'phones:\n- null\n- a\nversion: 1.0.0\n', 23)).toBe(
    'sil sil_B sil_E sil_I sil_S sp sp_B sp_E sp_I sp_S spn spn_B spn_E spn_I spn_S ' +
      'a_B a_E a_I a_S null_B null_E null_I null_S',
  );
});

it('takes a stored table as it is', async () => {
  const meta = { phones: ['a', 'b'], phone_mapping: { '<eps>': 0, sil: 1, b: 2, a: 3 } };
  expect(await phonesOf('meta.json', meta, 3)).toBe('sil b a');
});

it('refuses a description from which the table does not follow', async () => {
  await expect(phonesOf('meta.json', { phones: ['a'] }, 4)).rejects.toThrow('make 3 HMMs, or 14');
  await expect(phonesOf('meta.yaml', 'version: 1', 4)).rejects.toThrow('lists no phones');
  await expect(phonesOf('meta.json', '{', 4)).rejects.toThrow('not valid JSON');
});

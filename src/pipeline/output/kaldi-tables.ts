import { splitPosition, type WordPosition } from '../../components/acoustic-model.js';
import type { LexiconFst } from '../../components/lexicon.js';
import { symbolLines } from '../../formats/symbols.js';
import { EPSILON_SYMBOL } from '../../fst/symbol-table.js';
import type { Sources } from '../sources/sources.js';
import type { FolderWriter } from './folder-writer.js';

const BOUNDARY: Record<WordPosition, string> = { B: 'begin', I: 'internal', E: 'end', S: 'singleton' };

/** The tables that `mkgraph.sh` copies from a lang folder, which Kaldi's and Vosk's scripts read beside a graph. */
export async function writeKaldiTables(sources: Sources, P: LexiconFst, writer: FolderWriter): Promise<void> {
  const { model, lexicon, words } = sources;
  const phones = (sources.phonesTxt ?? model.phones).copy();
  const disambiguation = [
    ...new Set([...phones, ...P.phones].map(([name]) => name).filter((name) => /^#\d+$/.test(name))),
  ];
  for (const name of disambiguation) phones.add(name);
  const number = (name: string): number => phones.label(name) as number;
  const writeList = async (file: string, names: string[]): Promise<void> => {
    await writer.table(`phones/${file}.txt`, names);
    await writer.table(
      `phones/${file}.int`,
      names.map((name) => String(number(name))),
    );
    await writer.table(`phones/${file}.csl`, [names.map(number).join(':')]);
  };
  await writer.table('phones.txt', symbolLines(phones));
  await writer.table('num_pdfs', [String(model.numPdfs)]);
  await writeList('disambig', disambiguation);

  const spoken = [...model.phones]
    .filter(([, label]) => label !== 0)
    .map(([name]) => [name, ...splitPosition(model.phones, name)] as const);
  await writeList(
    'silence',
    spoken.filter(([, base]) => lexicon.silencePhones.includes(base)).map(([name]) => name),
  );
  if (lexicon.silence) await writeList('optional_silence', [phones.describe(lexicon.silence.phone)]);
  if (spoken.some(([, , position]) => position)) {
    const kinds = spoken.map(([name, , position]) => [name, position ? BOUNDARY[position] : 'nonword']);
    await writer.table(
      'phones/word_boundary.txt',
      kinds.map(([name, kind]) => `${name} ${kind}`),
    );
    await writer.table(
      'phones/word_boundary.int',
      kinds.map(([name, kind]) => `${number(name)} ${kind}`),
    );
  }

  const entries = [
    ...(lexicon.silence ? [{ word: EPSILON_SYMBOL, phones: [lexicon.silence.phone] }] : []),
    ...lexicon.pronunciations.filter(({ word }) => words.label(word) !== undefined),
  ];
  const names = Array.from({ length: phones.nextLabel }, (_, label) => phones.describe(label));
  await writer.table(
    'phones/align_lexicon.txt',
    entries.map(
      (entry) => `${entry.word} ${entry.word} ${entry.phones.map((label) => names[label]).join(' ')}`,
    ),
  );
  await writer.table(
    'phones/align_lexicon.int',
    entries.map((entry) => `${words.label(entry.word)} ${words.label(entry.word)} ${entry.phones.join(' ')}`),
  );
}

// Small Vosk models as they are downloaded, and an RNNLM for them.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { convertNgrams } from '../../src/library/ngram-files.js';
import { folderWith } from './files.js';
import { buildFiles } from './run.js';
import { voskModelFiles } from './tone-models.js';

export const UNITS = ['_', 'a', 'b', 'c'];
export const DICTIONARY = 'ab a b\nca c a\ncc c c\nbc b c\n';
const arpa = (...bigrams) =>
  `\\data\\\nngram 1=6\nngram 2=${bigrams.length}\n\\1-grams:\n-99 <s> 0\n-0.699 </s>\n-0.699 ab -0.2041\n-0.699 ca -0.2041\n-0.699 cc\n-0.699 bc\n\\2-grams:\n${bigrams.map((pair) => `-0.301 ${pair}\n`).join('')}\\end\\\n`;
/** Only the larger model knows that "bc" is likely after "ca". */
export const [SMALL_ARPA, LARGE_ARPA] = [arpa('ab ca').replace('ca -0.2041', 'ca'), arpa('ab ca', 'ca bc')];

export const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));

/** Every file under a folder, by its path from there. */
export const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name.replaceAll('\\', '/'), readFileSync(join(folder, name))]),
  );

/** The files of a `small` model, which has a pair and no tree, or of a `big` one, which has a second pass. */
export async function download(kind) {
  const sources = {
    ...voskModelFiles(UNITS),
    'small.arpa': SMALL_ARPA,
    'large.arpa': LARGE_ARPA,
    dict: DICTIONARY,
  };
  const { folder, out } = await buildFiles({
    ...sources,
    'recipe.json': {
      grammar: { path: 'small.arpa' },
      lexicon: { path: 'dict', silence: { phone: '_' } },
      model: { format: 'kaldi', path: 'model' },
      output: { target: kind === 'small' ? 'vosk-lookahead' : 'kaldi' },
    },
  });
  const { 'am/tree': tree, 'am/phones.txt': _, ...acoustic } = filesIn(join(folder, 'model'));
  const { 'report.json': __, 'labels.txt': ___, ...graph } = filesIn(out);
  if (kind === 'small') {
    const shipped = Object.entries(graph).filter(([name]) =>
      /^(\w+\.fst|words.txt|disambig_tid.int)$/.test(name),
    );
    return { ...acoustic, ...under('graph', Object.fromEntries(shipped)) };
  }
  const [rescore, words] = [folderWith(), join(out, 'words.txt')];
  await convertNgrams(join(folder, 'small.arpa'), join(rescore, 'G.fst'), { words });
  await convertNgrams(join(folder, 'large.arpa'), join(rescore, 'G.carpa'), { words });
  return { ...acoustic, 'am/tree': tree, ...under('graph', graph), ...under('rescore', filesIn(rescore)) };
}

/** One of each kind of feature. */
export const RNNLM_FEATURES = [
  'constant 0.01',
  'special <s> 0.5',
  'special </s> 0.5',
  'special <brk> 0.5',
  'unigram 0.2 0.01',
  'length 0.02',
  'word ab 0.3',
  'initial c 0.4',
  'match ab 0.1',
  'final b 0.6',
]
  .map((feature, index) => `${index} ${feature}\n`)
  .join('');

/** The text files of an RNNLM for a `words.txt`, whose rows show the word that they were made for. */
export function rnnlmTables(table) {
  const words = [...String(table).matchAll(/^\S+/gm)].map(([word]) => word).concat('<brk>');
  return {
    'features.txt': RNNLM_FEATURES,
    'word_feats.txt': words.map((_, label) => `${label}\t${label ? `0 0.01 5 0.0${label}` : ''}\n`).join(''),
    'special_symbol_opts.conf': ['bos', 'eos', 'brk']
      .map((name, i) => `--${name}-symbol=${words.indexOf(['<s>', '</s>', '<brk>'][i])}\n`)
      .join(''),
  };
}

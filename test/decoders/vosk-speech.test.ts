// The real Vosk library, a trained model and recorded speech.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { folderWith, inProject } from '../helpers/files.js';
import { lacks, REFERENCE, referenceData } from '../helpers/requirements.js';
import { hclg, kaldiShell, shell } from '../helpers/run.js';
import { RNNLM_FEATURES, rnnlmTables, under } from '../helpers/vosk-models.js';

describe.skipIf(lacks('decoders', 'reference', 'prompts'))('Vosk on telephone prompts', () => {
  const trained = (path) => referenceData('vosk-trained', path);
  const speech = folderWith();
  beforeAll(() => {
    shell(`"${join(REFERENCE, 'tools/telephone-prompts')}" . wav`, speech);
  });

  /** Throws if Vosk crashes. */
  function listen(model, { flags = '', text = join(speech, 'text') } = {}) {
    const results = join(folderWith(), 'results.json');
    shell(
      `"${join(REFERENCE, 'tools/vosk-errors.mjs')}" "${model}" "${speech}" "${text}" --out "${results}" ${flags}`,
      inProject(),
    );
    const all = Object.values(JSON.parse(readFileSync(results, 'utf8')));
    return { errors: all.reduce((sum, { errors }) => sum + errors, 0), heard: all.map(({ heard }) => heard) };
  }

  /** The README's two commands, on a download and one file of the user's. */
  function update(kind, file, out, others = {}) {
    const cwd = folderWith({
      ...others,
      [file]: readFileSync(file === 'domain.txt' ? join(speech, file) : trained(`test/${file}`)),
    });
    cpSync(trained(kind), join(cwd, 'model'), { recursive: true });
    shell('chmod -R u+w .', cwd);
    hclg(['init'], { cwd });
    const { status, stderr } = hclg(['build', 'recipe.json', '--out', out], { cwd });
    expect(status, stderr).toBe(0);
    return join(cwd, out.replace('/graph', ''));
  }

  // The downloads make 243 and 263 errors.
  it('makes far fewer errors with a big model that has learnt sentences', () => {
    expect(listen(update('big', 'domain.txt', 'new-model')).errors).toBeLessThanOrEqual(150);
  });

  it('does so with one that has learnt words in place', () => {
    expect(listen(update('big', 'new-words.txt', 'model/graph')).errors).toBeLessThanOrEqual(135);
  });

  it('does so with a small one, whose run-time grammars have the new words', () => {
    const model = update('small', 'new-words.txt', 'new-model');
    expect(listen(model).errors).toBeLessThanOrEqual(152);
    const { heard } = listen(model, { flags: `--grammar "${trained('test/phrases.json')}"` });
    expect(heard).toContain('the conference has ended');
  });

  it.skipIf(lacks('kaldi'))('runs an RNNLM on new words', () => {
    const folder = folderWith();
    const rows = RNNLM_FEATURES.trim()
      .split('\n')
      .map((_, row) => [1, 2, 3, 4].map((k) => 0.1 * Math.sin(k + 4 * row)).join(' '));
    writeFileSync(join(folder, 'embedding'), `[\n${rows.join('\n')} ]\n`);
    kaldiShell(
      `nnet3-init - final.raw <<END
input-node name=input dim=4
component name=affine type=AffineComponent input-dim=8 output-dim=4
component-node name=affine component=affine input=Append(input, IfDefined(Offset(affine, -1)))
output-node name=output input=affine objective=linear
END
      copy-matrix embedding feat_embedding.final.mat`,
      folder,
    );
    const rnnlm = {
      ...rnnlmTables(readFileSync(trained('big/graph/words.txt'))),
      ...Object.fromEntries(
        ['final.raw', 'feat_embedding.final.mat'].map((name) => [name, readFileSync(join(folder, name))]),
      ),
    };
    const model = update('big', 'new-words.txt', 'new-model', under('model/rnnlm', rnnlm));
    const text = join(folder, 'text');
    writeFileSync(
      text,
      readFileSync(join(speech, 'text'), 'utf8')
        .match(/^.* conference.*\n/gm)
        .join(''),
    );
    expect(
      listen(model, { text })
        .heard.join(' ')
        .match(/conference/g).length,
    ).toBeGreaterThan(10);
    // With the rows that it had, the same model stops at the first new word.
    writeFileSync(join(model, 'rnnlm/word_feats.txt'), rnnlm['word_feats.txt']);
    expect(() => listen(model, { text })).toThrow(/word_index|Row/);
  });
});

import { homedir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadRecipe } from '../../src/pipeline/load-recipe.js';
import { failureOf, fileWith } from '../helpers/files.js';
import { demoFiles, linesOf, tableOf } from '../helpers/graphs.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { buildFiles } from '../helpers/run.js';
import { randomSystem, SILENCE } from '../helpers/systems.js';

const RECIPE = `{
  "grammar": { "path": "lm.arpa" },
  "lexicon": { "path": "words.dict", "silence": { "probability": 0.5 } },
  "model": { "format": "sphinx", "path": "am" },
  "output": { "target": "pdf" }
}`;

describe('a recipe file', () => {
  it.each([
    ['"grammar"', '"grammer"', 2, /^"grammer" is not a known key/, /Did you mean "grammar"/],
    ['"pdf"', '"vosk-lookahed"', 5, /cannot be "vosk-lookahed"/, /Did you mean "vosk-lookahead"/],
    ['"pdf"', '"sherpa-onnx"', 5, /cannot be/, /Did you mean "sherpa"/],
    ['"pdf"', '"wenet"', 5, /needs a model of the format "ctc"/, /Use the target "pdf"/],
    ['"pdf"', '"pdf", "target": "kaldi"', 5, /"target" is given twice/, /Remove one/],
    ['"pdf"', "'pdf'", 5, /not valid JSON/, /plain double quotes/],
    ['"pdf"', '“pdf”', 5, /not valid JSON/, /plain double quotes/],
    ['0.5', '"0.5"', 3, /expected number/, /without quotes/],
    ['words.dict', '.\\words.dict', 3, /at "\.\\words.dict"$/, /Write paths with \//],
    ['words.dict', '.\\text', 3, /control character. Write paths with \//, undefined],
    [RECIPE, '\\data\\\nngram 1=2\n', 1, /not valid JSON/, /the right file/],
  ])('with %j as %j gets one error, at its line', async (before, after, line, cause, remedy) => {
    const file = fileWith(RECIPE.replace(before, after));
    expect((await failureOf(loadRecipe(file))).problems).toEqual([
      { file, line, cause: expect.stringMatching(cause), remedy: remedy && expect.stringMatching(remedy) },
    ]);
  });

  it('may have paths as Windows and shells write them', async () => {
    const file = fileWith(RECIPE.replace('words.dict', 'data\\\\words.dict').replace('"am"', '"~/am"'));
    const { lexicon, model } = await loadRecipe(file);
    expect([lexicon.path, model.path]).toEqual([join(file, '../data/words.dict'), join(homedir(), 'am')]);
  });
});

describe('the key is blamed for', () => {
  it('a silence phone that the model lacks', async () => {
    const { message } = await failureOf(buildFiles(demoFiles({ lexicon: { silence: { phone: 'PAUSE' } } })));
    expect(message).toMatch(/^"lexicon.silence.phone": the model has no phone "PAUSE"/);
  });

  it('a slot filled from an n-gram model', async () => {
    const files = demoFiles({ grammar: { slots: { $X: { path: 'commands.arpa' } } } });
    expect((await failureOf(buildFiles(files))).message).toMatch(
      /"\$X" is filled from an n-gram model. Fill it from a list/,
    );
  });
});

describe('a CTC model', () => {
  const build = (files, output) =>
    buildFiles({
      ...files,
      phrases: 'ab\nba\n',
      'recipe.json': { grammar: { path: 'phrases' }, model: { format: 'ctc', path: 'am' }, output },
    });

  it.each([
    ['wenet', /WeNet takes it to be 0. Give WeNet its --blank_id/],
    ['sherpa', /offline decoder takes it to be 0/],
    ['k2', /icefall takes it to be 0/],
  ])('whose blank is not first gets a warning for %s', async (target, warning) => {
    const { report } = await build({ 'am/tokens.txt': 'a 0\nb 1\n<pad> 2\n' }, { target });
    expect(report.warnings).toEqual([expect.stringMatching(warning)]);
  });

  it("is read from the units.txt of WeNet's lang folder, not from the graph's table beside it", async () => {
    const files = {
      'am/units.txt': '<blank> 0\na 1\nb 2\n',
      'am/tokens.txt': '<eps> 0\n<blank> 1\na 2\nb 3\n',
    };
    const { out } = await build(files, { target: 'wenet' });
    expect(linesOf(out, 'units.txt')).toEqual(['<blank> 0', 'a 1', 'b 2']);
  });
});

it("a dict folder's own word boundaries go beside the graph", async () => {
  const { files } = kaldiFiles(randomSystem(3001));
  const { out } = await buildFiles({ ...files, 'dict/word_boundary.txt': `${SILENCE} nonword\n` });
  expect(linesOf(out, 'phones/word_boundary.int')).toEqual([
    `${tableOf(out, 'phones.txt').get(SILENCE)} nonword`,
  ]);
});

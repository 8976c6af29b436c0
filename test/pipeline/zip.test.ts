import { createHash } from 'node:crypto';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { isFolder, requireFolder } from '../../src/io/files.js';
import { Inputs, readFileWith } from '../../src/io/inputs.js';
import { hashIfStored } from '../../src/pipeline/cache/store.js';
import { DISK } from '../../src/pipeline/disk/disk.js';
import { failureOf, fileWith, folderWith } from '../helpers/files.js';
import { kaldiFiles } from '../helpers/kaldi-files.js';
import { buildFiles, hclg } from '../helpers/run.js';
import { randomSystem } from '../helpers/systems.js';
import { zipOf } from '../helpers/zip.js';

const textOf = (path) => readFileWith(DISK, path, async (file) => (await file.bytes()).toString());
const zipWith = (files, options) => fileWith(zipOf(files, options), 'a.zip');
const causeOf = async (path) => (await failureOf(textOf(path))).message;

describe('a zip', () => {
  it.each([{}, { stored: true }, { zip64: true }])('is a folder of files: %o', async (options) => {
    const large = Array.from({ length: 400_000 }, (_, i) => i).join(' ');
    const zip = zipWith({ large, 'b/små.gz': gzipSync('words'), 'c\\empty': '' }, options);
    expect(['', 'b', 'large', 'none'].map((name) => isFolder(DISK, join(zip, name)))).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(await textOf(join(zip, 'large'))).toBe(large);
    expect(await textOf(new Inputs(DISK).find(zip, 'b/små'))).toBe('words');
    expect(await textOf(join(zip, 'c/empty'))).toBe('');
    expect(DISK.placeAt(join(zip, 'large')).bytes).toBe(large.length);
    expect(await hashIfStored(join(zip, 'large'))).toBe(createHash('sha256').update(large).digest('hex'));
  });

  it('is read with or without its top folder, whatever macOS added', async () => {
    const zip = zipWith({ 'top/': '', 'top/tree': 'x', '__MACOSX/top/._tree': 'y', '.DS_Store': 'z' });
    expect([await textOf(join(zip, 'tree')), await textOf(join(zip, 'top/tree'))]).toEqual(['x', 'x']);
  });

  it('has its links followed', async () => {
    const zip = zipWith({ a: { target: 'b' }, b: 'x', c: { target: '../d' }, e: { target: 'e' } });
    expect(await textOf(join(zip, 'a'))).toBe('x');
    expect(await causeOf(join(zip, 'c'))).toContain('a link to ../d, which is not in the zip');
    expect(await causeOf(join(zip, 'e'))).toContain('a link to e');
  });

  it('says why it cannot be read', async () => {
    const whole = zipOf({ a: 'some text' }, { stored: true });
    const changed = Buffer.from(whole.toString('latin1').replace('some', 'same'), 'latin1');
    const inside = (bytes) => causeOf(join(fileWith(bytes, 'a.zip'), 'a'));
    expect(await inside(whole.subarray(0, -30))).toContain('a.zip: this zip is truncated');
    expect(await inside(changed)).toContain('a checksum is wrong');
    expect(await inside(zipOf({ a: 'x' }, { flags: 1 }))).toContain('needs a password');
    expect(await inside('<!DOCTYPE html>')).toContain('a.zip: this is a web page');
    expect(await inside(zipOf({ b: 'x' }))).toContain('the zip has no such file');
    expect(await causeOf(zipWith({ 'lm.arpa': 'x' }))).toMatch(/zip archive.*Name a file in it: .*lm\.arpa/);
  });

  it('gives the graph that its files give, and the cache sees it change', async () => {
    const { 'recipe.json': recipe, ...files } = kaldiFiles(randomSystem(3001)).files;
    const zipped = structuredClone(recipe);
    for (const key of ['grammar', 'lexicon', 'model']) zipped[key].path = `a.zip/${recipe[key].path}`;
    const cwd = folderWith({ 'recipe.json': zipped, 'a.zip': zipOf(files) });
    const build = () => {
      const { status, stderr } = hclg(['build', 'recipe.json', '--out', 'g', '--cache', 'c'], { cwd });
      expect(status, stderr).toBe(0);
      return JSON.parse(readFileSync(join(cwd, 'g/report.json'), 'utf8')).cached === true;
    };
    expect([build(), build()]).toEqual([false, true]);
    const { out } = await buildFiles({ ...files, 'recipe.json': recipe });
    expect(readFileSync(join(cwd, 'g/HCLG.fst'))).toEqual(readFileSync(join(out, 'HCLG.fst')));
    const added = { [join(recipe.model.path, 'frame_subsampling_factor')]: '3' };
    writeFileSync(join(cwd, 'a.zip'), zipOf({ ...files, ...added }));
    expect(build()).toBe(false);
  });
});

it('a tar.gz is named, as a folder and on the way to a file', async () => {
  const path = fileWith(gzipSync(`${'\0'.repeat(257)}ustar\0${'\0'.repeat(800)}`), 'model.tgz');
  expect(() => requireFolder(DISK, path, 'a model')).toThrow('model.tgz: this is a tar.gz archive');
  expect(await causeOf(join(path, 'tree'))).toContain('model.tgz: this is a tar.gz archive');
});

it.skipIf(process.platform === 'win32')('a dangling link is named, with where it points', async () => {
  const folder = folderWith();
  const link = join(folder, 'final.mdl');
  symlinkSync('40.mdl', link);
  const named = 'final.mdl: this is a dangling link: it points to 40.mdl';
  expect(() => new Inputs(DISK).require(folder, ['final.mdl'], '')).toThrow(named);
  expect(() => requireFolder(DISK, link, 'a model')).toThrow(named);
  expect(await causeOf(link)).toContain(named);
  expect(await causeOf(join(link, 'below'))).toContain(named);
  const inputs = new Inputs(DISK);
  expect(inputs.find(folder, 'final.mdl')).toBeUndefined();
  expect(inputs.warnings.map(({ file }) => file)).toEqual([link]);
});

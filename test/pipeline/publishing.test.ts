import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { build } from '../../dist/index.js';
import { folderWith } from '../helpers/files.js';
import { demoFiles, graphBytes } from '../helpers/graphs.js';
import { lacks } from '../helpers/requirements.js';
import { hclg } from '../helpers/run.js';

const recipeOf = (changes) => join(folderWith(demoFiles(changes)), 'recipe.json');
const [demo, other] = [recipeOf(), recipeOf({ output: { selfLoopScale: 0.5 } })];
const text = (...path) => fs.readFileSync(join(...path), 'utf8');
const keptIn = (folder) =>
  fs.readdirSync(folder, { recursive: true }).filter((name) => name.includes('set-aside'));
const age = (path, seconds) => fs.utimesSync(path, new Date(), new Date(Date.now() - 1000 * seconds));

async function built(recipe = demo) {
  const out = folderWith();
  await build(recipe, { out });
  return out;
}

describe("a user's file", () => {
  it('is set aside under a name that the command gives, even with --strict', () => {
    const mine = {
      'words.txt': 'my words',
      'labels.txt': 'my labels',
      'report.json': '{}',
      'HCLG.fst': "Kaldi's",
    };
    const out = folderWith(mine);
    const { status, stdout } = hclg(['build', demo, '--out', out, '--strict']);
    expect(status).toBe(0);
    for (const [name, content] of Object.entries(mine)) {
      expect(stdout).toContain(`${name}.set-aside`);
      expect(text(out, `${name}.set-aside`)).toBe(content);
    }
  });

  it('is kept once however often it comes back, and never over another', async () => {
    const out = folderWith();
    for (const content of ['first', 'first', 'second', 'first']) {
      fs.writeFileSync(join(out, 'words.txt'), content);
      await build(demo, { out });
    }
    expect(keptIn(out).map((name) => text(out, name))).toEqual(['first', 'second']);
  });

  it('is none of the files of an earlier build', async () => {
    const output = { keep: true, copies: ['text', 'native'] };
    const out = await built(recipeOf({ output }));
    const report = await build(recipeOf({ output: { ...output, selfLoopScale: 0.5 } }), { out });
    expect([report.setAside, keptIn(out)]).toEqual([undefined, []]);
  });

  it('is an output that was edited and is now an input', async () => {
    const out = await built();
    const path = join(out, 'pronunciations.txt');
    fs.appendFileSync(path, 'tool T UW L\n');
    const { setAside } = await build(recipeOf({ lexicon: { path } }), { out });
    expect(text(out, setAside['pronunciations.txt'])).toContain('tool T UW L');
  });

  it('is a graph that was edited later without a change of size', async () => {
    const out = await built();
    const edited = graphBytes(out).fill(1, 200, 204);
    fs.writeFileSync(join(out, 'HCLG.fst'), edited);
    age(join(out, 'report.json'), 60);
    await build(other, { out });
    expect(fs.readFileSync(join(out, 'HCLG.fst.set-aside')).equals(edited)).toBe(true);
  });

  it('stays, whatever a report says of it', async () => {
    const out = await built();
    const report = JSON.parse(text(out, 'report.json'));
    for (const name of ['a.txt', 'b.txt']) fs.writeFileSync(join(out, name), 'mine');
    Object.assign(report.files, { 'a.txt': { bytes: 4 }, 'b.txt': { bytes: 4, sha256: 'another' } });
    fs.writeFileSync(join(out, 'report.json'), JSON.stringify(report));
    await build(demo, { out });
    expect([text(out, 'a.txt'), text(out, 'b.txt')]).toEqual(['mine', 'mine']);
  });
});

describe.skipIf(lacks('posix'))('a link', () => {
  const keeping = recipeOf({ output: { keep: ['G'] } });

  it('to a folder is not written through', async () => {
    const [out, outside] = [folderWith(), folderWith({ 'G.fst': 'mine' })];
    fs.symlinkSync(outside, join(out, 'stages'));
    const { setAside } = await build(keeping, { out });
    expect([fs.readdirSync(outside), text(outside, 'G.fst')]).toEqual([['G.fst'], 'mine']);
    expect(fs.readlinkSync(join(out, setAside.stages))).toBe(outside);
    expect(fs.existsSync(join(out, 'stages/G.fst'))).toBe(true);
  });

  it('to a folder is not deleted through', async () => {
    const [out, outside] = [await built(keeping), join(folderWith(), 'moved')];
    fs.renameSync(join(out, 'stages'), outside);
    fs.symlinkSync(outside, join(out, 'stages'));
    await build(demo, { out });
    expect(fs.readdirSync(outside)).toContain('G.fst');
  });

  it('to the output folder leaves the recipe within reach by either path', async () => {
    const [real, link] = [join(folderWith({ 'a/b/c/x': '' }), 'a/b/c'), join(folderWith(), 'link')];
    fs.symlinkSync(real, link);
    await build(demo, { out: link });
    expect([real, link].map((folder) => hclg(['verify', folder]).status)).toEqual([0, 0]);
  });
});

describe('a build that died on another host', () => {
  /** Leaves the files of `from` staged in `out` under a journal, an hour ago. */
  function die(from, out) {
    const root = join(out, '.hclg-build-00000000-77-abcdef');
    fs.cpSync(from, join(root, 'new'), { recursive: true });
    const names = Object.keys(JSON.parse(text(from, 'report.json')).files).concat('report.json');
    fs.writeFileSync(join(root, 'journal.json'), JSON.stringify({ outgoing: names, incoming: names }));
    for (const name of names) age(join(root, 'new', name), 3601);
    age(join(root, 'journal.json'), 3600);
    return root;
  }

  it('never undoes a later build', async () => {
    const out = await built();
    const graph = graphBytes(out);
    age(die(await built(other), out), 3 * 24 * 3600);
    expect(hclg(['info', out]).status).toBe(0);
    expect(graphBytes(out).equals(graph)).toBe(true);
  });

  it('is finished at once where nothing came later', async () => {
    const [from, out] = [await built(other), folderWith()];
    die(from, out);
    expect(hclg(['info', out]).status).toBe(0);
    expect(graphBytes(out).equals(graphBytes(from))).toBe(true);
  });

  it("does not block the host's event loop while the next one waits", async () => {
    const out = folderWith({ '.hclg-lock-00000000-77': '' });
    age(join(out, '.hclg-lock-00000000-77'), -60);
    // Only a timer of this thread lets go of the lock, so a build that blocked would wait for it to expire.
    let isReleased = false;
    const release = () => {
      isReleased = true;
      fs.rmSync(join(out, '.hclg-lock-00000000-77'));
    };
    await build(demo, { out, onEvent: ({ warning }) => warning && setTimeout(release, 100) });
    expect(isReleased).toBe(true);
  });

  it('does not make the next one wait in silence', async () => {
    const out = folderWith({ '.hclg-lock-00000000-77': '' });
    const causes = [];
    const onEvent = ({ warning }) => {
      if (!warning) return;
      causes.push(warning.cause);
      age(join(out, '.hclg-lock-00000000-77'), 20);
    };
    // A date ahead of now keeps the lock alive however long the build takes.
    age(join(out, '.hclg-lock-00000000-77'), -60);
    await build(demo, { out, onEvent });
    expect(causes).toEqual([expect.stringContaining('waiting for another build')]);
  });
});

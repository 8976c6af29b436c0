import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { isSorted } from '../../src/fst/ops/arc-sort.js';
import { folderWith } from '../helpers/files.js';
import { lacks, REFERENCE, referenceData } from '../helpers/requirements.js';
import { compareGraphs, hclg, kaldiShell, loadFst, shell } from '../helpers/run.js';

const DICT = {
  'dict/silence_phones.txt': 'SIL\nSPN\n',
  'dict/optional_silence.txt': 'SIL\n',
  'dict/nonsilence_phones.txt': 'AY0 AY1\nM\nT\n',
  'dict/extra_questions.txt': 'AY1\n',
  'dict/lexicon.txt': 'time T AY1 M\ntie T AY1\ni AY0\neye AY0\n<unk> SPN\n',
};
const SILPROB = {
  'dict/lexicon.txt': 'tie T AY1\n<unk> SPN\n',
  'dict/lexiconp_silprob.txt': 'tie 0.5 0.2 3 0.7 T AY1\n<unk> 1 0.2 1 1 SPN\n',
  'dict/silprob.txt': '<s> 0.2\n</s>_s 2\n</s>_n 0.1\noverall 0.3\n',
};
const PLAIN = '--position-dependent-phones false';

const runIn = (cwd, options = '', [oov, lang] = ['<unk>', 'lang']) =>
  hclg(['lang', ...options.split(' ').filter(Boolean), 'dict', oov, 'tmp', lang], { cwd });

/** Makes a lang folder of `DICT` with some files changed. */
function prepared(options = '', files = {}) {
  const cwd = folderWith({ ...DICT, ...files });
  const { status, stderr } = runIn(cwd, options);
  expect(status, stderr).toBe(0);
  const lines = (name) =>
    readFileSync(join(cwd, 'lang', name), 'utf8')
      .trimEnd()
      .split('\n');
  const names = (table) => Object.fromEntries(lines(table).map((line) => line.split(' ').reverse()));

  /** Every word sequence that a machine writes for these phones, and its probability. */
  async function readings(file, text) {
    const fst = await loadFst(join(cwd, 'lang', file));
    expect(isSorted(fst, 'output')).toBe(true);
    const [phones, words, said] = [names('phones.txt'), names('words.txt'), text.split(' ')];
    const found = {};
    const walk = (state, at, written, cost) => {
      const [key, probability] = [written.join(' '), Math.exp(-cost - fst.final(state))];
      if (at === said.length && probability > 0)
        found[key] = +((found[key] ?? 0) + probability).toPrecision(5);
      for (let arc = fst.firstArc[state]; arc < fst.firstArc[state + 1]; arc++) {
        const [input, output] = [fst.input[arc], fst.output[arc]];
        if (input === 0 || phones[input] === said[at])
          walk(
            fst.next[arc],
            at + Math.sign(input),
            output ? [...written, words[output]] : written,
            cost + fst.weight[arc],
          );
      }
    };
    walk(fst.start, 0, [], 0);
    return found;
  }
  return { cwd, stderr, lines, readings };
}

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
  );

describe('hclg lang', () => {
  it('marks word positions, and lets the tree ask about them', async () => {
    const { lines, readings } = prepared();
    expect(lines('words.txt').join()).toBe('<eps> 0,<unk> 1,eye 2,i 3,tie 4,time 5,#0 6,<s> 7,</s> 8');
    expect(lines('oov.int')).toEqual(['1']);
    expect(lines('phones/disambig.csl')).toEqual(['27:28:29:30']);
    expect(lines('phones/roots.txt').slice(1, 3)).toEqual([
      'shared split SPN SPN_B SPN_E SPN_I SPN_S',
      'shared split AY0_B AY0_E AY0_I AY0_S AY1_B AY1_E AY1_I AY1_S',
    ]);
    expect(lines('phones/extra_questions.int').join()).toBe(
      '15 16 17 18,11 15 19 23,12 16 20 24,13 17 21 25,14 18 22 26,1 6,2 7,3 8,4 9,5 10',
    );
    expect(lines('phones/word_boundary.int').slice(0, 5).join()).toBe(
      '1 nonword,2 begin,3 end,4 internal,5 singleton',
    );
    expect(lines('phones/align_lexicon.int').join()).toBe(
      '0 0 1,1 1 10,2 2 14,3 3 14,4 4 23 16,5 5 23 17 20',
    );
    expect(await readings('L.fst', 'T_B AY1_E SIL AY0_S')).toEqual({ 'tie i': 0.125, 'tie eye': 0.125 });
    expect(await readings('L_disambig.fst', 'T_B AY1_E SIL #3 #0 AY0_S #2')).toEqual({ 'tie #0 eye': 0.125 });
  });

  it('takes options with hyphens, underscores, = or from a file, and the last of two', async () => {
    const { cwd, readings } = prepared(`${PLAIN} --sil-prob 0.2`);
    expect(await readings('L_disambig.fst', 'T AY1 #1 SIL #3')).toEqual({ tie: 0.16 });
    const files = { conf: '# Mine.\r\nsil_prob=0.2 # Rare.\r\nposition_dependent_phones="false"\r\n' };
    for (const options of [
      '--position_dependent_phones=false --sil_prob 0.9 --sil-prob=0.2',
      `--position_dependent_phones true ${PLAIN} --sil_prob 0.2 --unk-fst= --phone-symbol-table=`,
      '--config conf',
    ])
      expect(contentsOf(join(prepared(options, files).cwd, 'lang'))).toEqual(contentsOf(join(cwd, 'lang')));
  });

  it('has no optional silence at a probability of 0', async () => {
    const { lines, readings } = prepared(`${PLAIN} --sil-prob 0`);
    expect(await readings('L.fst', 'T AY1')).toEqual({ tie: 1 });
    expect(await readings('L.fst', 'T AY1 SIL')).toEqual({});
    expect(lines('phones/optional_silence.txt')).toEqual(['SIL']);
  });

  it("follows each word's own probabilities of silence", async () => {
    const { readings, stderr } = prepared(`${PLAIN} --sil-prob 0.9`, SILPROB);
    expect(stderr).toContain('overrule --sil-prob');
    expect((await readings('L.fst', 'SIL T AY1')).tie).toBeCloseTo(0.2 * 3 * 0.5 * 0.8 * 0.1, 6);
    expect((await readings('L_disambig.fst', '#1 T AY1 SIL')).tie).toBeCloseTo(0.8 * 0.7 * 0.5 * 0.2 * 2, 6);
  });

  it('shapes the HMMs and shares silence as asked', () => {
    const { lines } = prepared(
      `${PLAIN} --num-sil-states 3 --num-nonsil-states 1 --share-silence-phones true`,
    );
    expect(lines('phones/roots.int').slice(0, 2)).toEqual(['not-shared not-split 1 2', 'shared split 3 4']);
    expect(lines('topo').filter((line) => /\d/.test(line))).toEqual([
      '3 4 5 6',
      '<State> 0 <PdfClass> 0 <Transition> 0 0.75 <Transition> 1 0.25 </State>',
      '<State> 1 </State>',
      '1 2',
      '<State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State>',
      '<State> 1 <PdfClass> 1 <Transition> 1 0.5 <Transition> 2 0.5 </State>',
      '<State> 2 <PdfClass> 2 <Transition> 2 0.75 <Transition> 3 0.25 </State>',
      '<State> 3 </State>',
    ]);
  });

  it('adds disambiguation symbols', async () => {
    const options = `${PLAIN} --num-extra-phone-disambig-syms 2 --extra-word-disambig-syms extra`;
    const { lines, readings } = prepared(options, { extra: '#class\n' });
    expect(lines('phones/disambig.txt').join(' ')).toBe('#0 #1 #2 #3 #4 #class');
    expect([lines('phones/wdisambig_phones.int'), lines('phones/wdisambig_words.int')].join(' ')).toBe(
      '7,12 6,9',
    );
    expect(await readings('L_disambig.fst', 'SIL #4 #class SPN')).toEqual({ '#class <unk>': 0.25 });
    expect(await readings('L.fst', '#class SPN')).toEqual({});
  });

  it("keeps a model's numbers, and the model's table if it lay in the folder", () => {
    const table = '<eps> 0\nT 1\nM 2\nZ 3\nAY1 4\nAY0 5\nSPN 6\nSIL 7\n#0 9\n';
    const { lines } = prepared(`${PLAIN} --phone-symbol-table lang/phones.txt`, { 'lang/phones.txt': table });
    expect(lines('phones.txt').join()).toBe('<eps> 0,T 1,M 2,AY1 4,AY0 5,SPN 6,SIL 7,#0 9,#1 10,#2 11,#3 12');
    expect(lines('phones/silence.csl')).toEqual(['7:6']);
    expect(lines('phones.txt.set-aside')).toContain('Z 3');
  });

  it('enters a part only at the start, and comes back from a slot in any left context', async () => {
    const { lines, readings } = prepared(PLAIN, { ...SILPROB, 'dict/nonterminals.txt': '#nonterm:city\n' });
    expect(lines('phones/left_context_phones.txt').join(' ')).toBe('SIL SPN AY0 AY1 M T #nonterm_bos');
    expect(lines('phones/nonterm_phones_offset.int')).toEqual(['9']);
    const only = async (phones) => Object.entries(await readings('L_disambig.fst', phones)).flat();
    expect(await only('#nonterm_begin M #nonterm_end')).toEqual([
      '#nonterm_begin #nonterm_end',
      expect.closeTo(1 / 7, 4),
    ]);
    expect(await only('#1 #nonterm:city SIL')).toEqual(['#nonterm:city', expect.closeTo((0.8 / 7) * 2, 4)]);
    expect(await only('#1 SPN #nonterm_begin M #nonterm_end')).toEqual([]);
  });

  it("replaces only a lang folder's own files, and tells when G no longer fits", () => {
    const { cwd } = prepared('', { 'dict/nonterminals.txt': '#nonterm:city\n' });
    const mine = { 'G.fst': 'a', 'G.carpa': 'b', [join('phones', 'notes')]: 'c' };
    for (const [name, text] of Object.entries(mine)) writeFileSync(join(cwd, 'lang', name), text);
    expect(runIn(cwd, '--sil-prob 0.1')).toMatchObject({ status: 0, stderr: '' });
    const lexicon = { 'dict/lexicon.txt': `${DICT['dict/lexicon.txt']}my M AY1\n` };
    writeFileSync(join(cwd, 'dict/lexicon.txt'), lexicon['dict/lexicon.txt']);
    rmSync(join(cwd, 'dict/nonterminals.txt'));
    const dict = contentsOf(join(cwd, 'dict'));
    expect(runIn(cwd, PLAIN).stderr).toMatch(
      /G.fst: it no longer fits .*"tie" has another number.*\n.*G.carpa/,
    );
    expect(contentsOf(join(cwd, 'lang'))).toEqual({
      ...contentsOf(join(prepared(PLAIN, lexicon).cwd, 'lang')),
      ...mine,
    });
    expect(contentsOf(join(cwd, 'dict'))).toEqual(dict);
  });

  it('changes nothing if a file cannot be put in place, or if LANG is the dict folder', () => {
    const { cwd } = prepared();
    rmSync(join(cwd, 'lang/L_disambig.fst'));
    mkdirSync(join(cwd, 'lang/L_disambig.fst'));
    const before = contentsOf(cwd);
    expect(runIn(cwd, PLAIN).stderr).toContain('this is a folder');
    expect(runIn(cwd, '', ['<unk>', './dict/']).stderr).toContain('the dict folder would be written to');
    expect(contentsOf(cwd)).toEqual(before);
  });

  const lexiconWith = (line) => ({ 'dict/lexicon.txt': `<unk> SPN\n${line}\n` });
  it.each([
    ['', lexiconWith('zoo Z'), /lexicon.txt:2: "zoo" has "Z", which is not a phone/],
    ['', lexiconWith('#zoo Z'), /lexicon.txt:2: "#zoo" has "Z"/],
    ['', lexiconWith('<s> SIL'), /:2: the word "<s>" is reserved/],
    ['', lexiconWith('<unk>  SPN'), /:2: "<unk> SPN" repeats line 1/],
    ['', lexiconWith('my\u00a0M AY1'), /:2: .* has a Unicode space/],
    ['', { 'dict/lexicon.txt': '<UNK> SPN\n' }, /lacks the OOV word "<unk>". Did you mean "<UNK>"/],
    ['', { 'dict/lexiconp.txt': '<unk> 1 SPN\n' }, /lexicon.txt:1: lexiconp.txt lacks "time T AY1 M"/],
    [
      '',
      { 'dict/silence_phones.txt': 'SIL SPN T\n' },
      /nonsilence_phones.txt:3: .*"T" is also on line 1 of silence/,
    ],
    ['', { 'dict/silence_phones.txt': 'SIL SPN_S\n' }, /"SPN_S" ends like a mark/],
    ['', { 'dict/optional_silence.txt': 'T\n' }, /:1: "T" is not in silence_phones.txt/],
    ['', { 'dict/optional_silence.txt': 'SIL SPN\n' }, /must name one phone/],
    ['', { 'dict/extra_questions.txt': 'AY0 AY1\n' }, /:1: "AY0" and "AY1" share a line/],
    ['', { 'dict/extra_questions.txt': 'AY0 Z\n' }, /:1: "Z" is not a phone/],
    ['', { 'dict/nonterminals.txt': 'city\n' }, /:1: "city" is not allowed/],
    [PLAIN, { 'dict/word_boundary.txt': 'SIL nonword\n' }, /word_boundary.txt: it lacks "SPN"/],
    ['--extra-word-disambig-syms x', { x: '#7\n' }, /x:1: "#7" is not allowed/],
    ['--phone-symbol-table x', { x: '<eps> 0\nT 1\n' }, /Give --position-dependent-phones false/],
    [`${PLAIN} --phone-symbol-table x`, { x: '<eps> 0\nT 1\n' }, /lacks phones of the dict folder: "SIL"/],
    ['--config x', { x: 'sil_prob=$p\n' }, /x:1: .* is not a plain name=value/],
    ['--config x', {}, /x: no such file/],
    ['--num-extra-phone-disambig-syms 0', {}, /no symbol of its own/],
    ['--num-sil-states 2', {}, /takes 1, or a whole number from 3/],
    ['--sil-prob 1', {}, /below 1/],
    ['--share-silence-phones flase', {}, /takes true or false, not "flase"/],
    ['--unk_fst x', {}, /--unk-fst is not supported/],
  ])('refuses %s %j', (options, files, message) => {
    const cwd = folderWith({ ...DICT, ...files });
    expect(runIn(cwd, options)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(existsSync(join(cwd, 'lang'))).toBe(false);
  });
});

describe.skipIf(lacks('kaldi', 'reference'))('hclg lang, beside Kaldi', () => {
  /** Makes `lang` of a reference dictionary, with the OOV word and the slots of Kaldi's folder `theirs`. */
  function remade(source, theirs, options = '') {
    const files = Object.entries(contentsOf(referenceData(source, 'dict')));
    const cwd = folderWith(
      Object.fromEntries(files.map(([name, text]) => [`dict/${name}`, Buffer.from(text, 'latin1')])),
    );
    const slots = join(theirs, 'phones/nonterminals.txt');
    if (existsSync(slots)) {
      cpSync(slots, join(cwd, 'dict/nonterminals.txt'));
      // Kaldi's folders with slots have only a few of the dictionary's words.
      const keep = `awk 'NR == FNR { kept[$1]; next } $1 in kept' "${theirs}/words.txt" dict/lexicon.txt`;
      writeFileSync(join(cwd, 'dict/lexicon.txt'), shell(keep, cwd));
    }
    const { status, stderr } = runIn(cwd, options, [
      readFileSync(join(theirs, 'oov.txt'), 'utf8').trim(),
      'lang',
    ]);
    expect(status, stderr).toBe(0);
    return cwd;
  }

  it.each([
    ['kaldi/mono/lang', 'kaldi/mono', ''],
    ['kaldi/triphone-silprob/lang', 'kaldi/triphone-silprob', PLAIN],
    ['kaldi/nonterminals/lang-top', 'kaldi/chain-swedish', ''],
    ['vosk-trained/source/lang', 'vosk-trained/source', ''],
  ])('has the tables of %s, and equivalent lexicons', (folder, source, options) => {
    const theirs = referenceData(folder);
    const cwd = remade(source, theirs, options);
    const [wanted, made] = [theirs, join(cwd, 'lang')].map(contentsOf);
    for (const name of Object.keys(wanted).filter((one) => !one.endsWith('.fst')))
      expect(made[name] === wanted[name].replace(/ +$/gm, ''), name).toBe(true);
    // Silence factors make cycles of negative cost, on which fstequivalent never ends. But both machines put each word
    // and weight on the same phone, so they can be compared as unweighted acceptors of whole arcs.
    for (const name of ['L.fst', 'L_disambig.fst'].filter((one) => one in wanted))
      kaldiShell(
        `encode() { fstmap --map_type=quantize "$1" | fstencode --encode_labels --encode_weights $3 - codes "$2"; }
        encode "${theirs}/${name}" a.fst ''
        encode lang/${name} b.fst --encode_reuse
        fstequivalent <(fstdeterminize a.fst) <(fstdeterminize b.fst)`,
        cwd,
      );
  });

  it('gives mkgraph what it needs for the graph that Kaldi built', () => {
    const source = referenceData('kaldi/mono');
    const cwd = remade('kaldi/mono', join(source, 'lang'));
    cpSync(join(source, 'lang/G.fst'), join(cwd, 'lang/G.fst'));
    expect(hclg(['mkgraph', 'lang', join(source, 'model'), 'graph'], { cwd }).status).toBe(0);
    expect(compareGraphs(join(cwd, 'graph'), join(source, 'graph'), 200).status).toBe(0);
  });

  it.skipIf(lacks('prompts'))('lets Kaldi train a monophone model and align speech', () => {
    const cwd = remade('vosk-trained/source', referenceData('vosk-trained/source/lang'));
    shell(`"${join(REFERENCE, 'tools/telephone-prompts')}" speech wav`, cwd);
    const log = kaldiShell(
      `exec 2>&1
      head -n 30 speech/text >text
      awk '{ print $1, "speech/" $1 ".wav" }' text >wav.scp
      awk -v oov=$(cat lang/oov.int) 'NR == FNR { id[$1] = $2; next }
        { for (i = 2; i <= NF; i++) $i = $i in id ? id[$i] : oov; print }' lang/words.txt text >ids
      compute-mfcc-feats --dither=0 scp:wav.scp ark:- | add-deltas ark:- ark:feats
      gmm-init-mono --shared-phones=lang/phones/sets.int --train-feats=ark:feats lang/topo 39 mdl tree
      compile-train-graphs --read-disambig-syms=lang/phones/disambig.int tree mdl lang/L.fst ark:ids ark:graphs
      align-equal-compiled ark:graphs ark:feats ark:ali
      for round in 1 2 3 4 5; do
        gmm-acc-stats-ali mdl ark:feats ark:ali acc
        gmm-est --min-gaussian-occupancy=3 mdl acc mdl
        gmm-align-compiled --acoustic-scale=0.1 --self-loop-scale=0.1 --beam=40 mdl ark:graphs ark:feats ark:ali
      done
      linear-to-nbest ark:ali ark:ids '' '' ark:- | lattice-align-words lang/phones/word_boundary.int mdl ark:- ark:- |
        nbest-to-ctm ark:- words.ctm`,
      cwd,
    );
    const likelihoods = [...log.matchAll(/Overall avg like per frame \(Gaussian only\) = (\S+)/g)].map(
      ([, x]) => +x,
    );
    expect(likelihoods).toHaveLength(5);
    expect(likelihoods).toEqual(likelihoods.toSorted((a, b) => a - b));
    expect(likelihoods[4] - likelihoods[0]).toBeGreaterThan(5);
    const rowsOf = (name) =>
      readFileSync(join(cwd, name), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.trim().split(' '));
    expect(rowsOf('words.ctm').map((row) => row[4])).toEqual(rowsOf('ids').flatMap((row) => row.slice(1)));
  });
});

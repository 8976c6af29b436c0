import { expect, it } from 'vitest';
import { readTranscript } from '../../src/decode/transcript.js';
import { failureOf, read } from '../helpers/files.js';

const said = async (text) => Object.fromEntries((await read(readTranscript, text)).value);

it.each([
  ['Kaldi', 'a go left\nb\n'],
  ['Kaldi, with markers', 'a <s> go left </s>\nb <s> </s>\n'],
  ['Sphinx', '<s> go <sil> left(2) </s> (a)\n<s> </s>(b)\n'],
  ['NIST trn', ';; a comment\ngo left (a)\n(b)\n'],
  ["PocketSphinx's results", 'go left (a -4312)\n (b -20)\n'],
  ['HTK', '#!MLF!#\n"*/a.lab"\n!ENTER\n0 100 go -3.5\n"left"\n.\n"b.rec"\n.\n'],
])('a transcript may be in the form of %s', async (_, text) => {
  expect(await said(text)).toEqual({ a: ['go', 'left'], b: [] });
});

it("brackets at the end of Kaldi's lines are not ids", async () => {
  expect(await said('a go (laughs)\nb on (laughs)\n')).toEqual({
    a: ['go', '(laughs)'],
    b: ['on', '(laughs)'],
  });
});

it.each([
  [/:3: the other lines end with an id/, 'go (a)\non (b)\nleft\n'],
  [/:2: "a" is listed twice/, '<s> go </s> (a)\n<s> on </s> (a)\n'],
  [/:1: alternatives/, 'go { um / @ } on (a)\n'],
  [/:2: expected a label file's name/, '#!MLF!#\ngo\n'],
  [/CTM/, 'a 1 0.10 0.30 go\n'],
  [/STM/, 'a A ann 0.00 1.50 <o,f0,female> go left\n'],
  [/JSON/, '{"audio_filepath": "a.wav", "text": "go left"}\n'],
  [/Festival/, '( a "go left" )\n'],
  [/a table with commas/, 'id,text\na,go left\n'],
])('a transcript is refused with %s', async (message, text) => {
  expect((await failureOf(said(text))).message).toMatch(message);
});

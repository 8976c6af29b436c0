import { describe, expect, it } from 'vitest';
import { CorpusBuilder } from '../../src/text/corpus.js';
import { speakText } from '../../src/text/speak.js';
import { segmentWords } from '../../src/text/word-speaker.js';
import { failureOf } from '../helpers/files.js';
import { speak } from '../helpers/spoken.js';

describe('sentences', () => {
  it.each([
    ['Go left. Go right! Why? "Stop." Now', 'go left|go right|why|stop|now'],
    ['Ask Mr. J. R. Smith of the U.S. Army.', 'ask mr j r smith of the u.s. army'],
    ['Come at two p.m. Then go, etc. and so do I. Fine', 'come at two p.m.|then go etc and so do i|fine'],
    ['See Fig. 3. It is a fig. Two fell', 'see fig three|it is a fig|two fell'],
    ['"Why?" she asked. It is misc. stuff. Yes', 'why she asked|it is misc stuff|yes'],
    ['Go <eps> <left now>', 'go left now'],
    ['Go left.\u00a0Ask Mr.\u2009Smith.\u3000Stop', 'go left|ask mr smith|stop'],
    ['go left. go right. stop', 'go left|go right|stop'],
    ['Go left . Go right.Then stop', 'go left|go right|then stop'],
    ['Call $CONTACT. Say [unk], (<unk>) or--[noise]!', 'call $CONTACT|say [unk] <unk> or [noise]'],
  ])('%s', async (typed, spoken) => {
    expect(await speak(typed, 'en')).toMatchObject({ spoken, said: '' });
  });

  it('are cut at what cannot be spoken', async () => {
    const { spoken, said } = await speak('Hello\n\nsee https://example.org/a or 😀 and C++ now', 'en');
    expect(spoken).toBe('hello|see|or|and|now');
    expect(said).toMatch(/text.txt:3: 3 symbols or addresses .*"https:\/\/example.org\/a", "😀", "C\+\+"/);
  });

  it('must not all be lost', async () => {
    expect((await failureOf(speak('12\n...'))).message).toMatch(/no words that can be spoken.*"12"/s);
  });
});

describe('words', () => {
  it.each([
    ['Log in. Mr. X', 'log in in. mr. mr x', 'log in|mr. x'],
    ['Don’t café', "don't cafe", "don't cafe"],
    ["don't cafe\u0301", 'don’t café', 'don’t café'],
    ["'Go' get 'em", "go get 'em", "go get 'em"],
    [
      'x-ray e-mail call-forward and/or',
      'x-ray email call forward and or',
      'x-ray email call forward and or',
    ],
    ['the U.S. way', 'the us u. s. way', 'the u. s. way'],
    ['go to Zork,', 'GO TO', 'GO TO ZORK'],
    ['Go to Zork,', 'go to', 'go to zork'],
    ['Go to Paris, london or Zork', 'go to Paris London or', 'go to Paris London or Zork'],
    [
      'Will you go? Bill and I saw Bill',
      'Will will Bill bill you go and I i saw',
      'will you go|Bill and I saw Bill',
    ],
    ['to {city}, !SIL _go_', 'to city {city} !SIL go', 'to {city} !SIL go'],
  ])('%s, with "%s"', async (typed, vocabulary, spoken) => {
    expect(await speak(typed, 'en', vocabulary)).toMatchObject({ spoken, said: '' });
  });

  it('keep accents that tell them apart, and part at an elision', async () => {
    expect((await speak("côté l'eau", 'fr', "cote l' eau")).spoken).toBe("côté l' eau");
  });

  it('are looked up no more often in a longer text', async () => {
    const lookUps = async (numLines) => {
      const builder = new CorpusBuilder();
      for (let line = 1; line <= numLines; line++) {
        for (const word of 'Am 3. Mai, 25 % Regen. Gut'.split(' '))
          builder.add(builder.vocabulary.add(word), line);
        builder.endSentence();
      }
      let count = 0;
      const spellingOf = () => void count++;
      await speakText({ ...builder.finish(), path: 'text' }, { language: 'de', spellingOf }, []);
      return count;
    };
    expect(await lookUps(500)).toBe(await lookUps(2));
  });

  it.each([1, 60])('with no spaces are cut as the segmenter cuts them all at once (%i times)', (times) => {
    const segmenter = new Intl.Segmenter('ja', { granularity: 'word' });
    const text = '今日は東京に行きます'.repeat(times);
    expect(segmentWords(text, segmenter)).toEqual(
      Array.from(segmenter.segment(text), ({ segment }) => segment),
    );
  });
});

describe('the end of a line', () => {
  const SENTENCES = [
    'The quick brown fox jumps over the lazy dog and runs far away into the woods.',
    'Nobody saw it go.',
    'When the morning came, the farmer counted his hens and found them all there.',
  ];
  const prose = Array(4).fill(SENTENCES).flat().join(' ');

  it.each([50, 72, 100])('is passed over in prose that is wrapped at %i', async (column) => {
    const wrapped = prose.replace(new RegExp(`(.{1,${column}})(?: |$)`, 'g'), '$1\n');
    const { spoken, said, lines } = await speak(`A title\n\n${wrapped}`, 'en');
    expect(spoken).toBe(`a title|${(await speak(prose, 'en')).spoken}`);
    expect(said).toContain('wrapped at about');
    expect(lines.slice(0, 2)).toEqual([1, 3]);
  });

  it.each([
    ['punctuated', SENTENCES[0]],
    ['bare', SENTENCES[0].toLowerCase().replace('.', '')],
    ['bare, with capitals', SENTENCES[0].replace('.', '')],
  ])('ends a sentence among %s lines of one length', async (_, line) => {
    const { lines, said } = await speak(`${line}\n`.repeat(20), 'en');
    expect([lines.length, said]).toEqual([20, '']);
  });
});

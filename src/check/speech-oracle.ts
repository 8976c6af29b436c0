import { type AcousticModel, CtcModel, type HmmState, type HmmTransition } from '../acoustic/index.js';
import type { Lexicon, PhoneLoop } from '../lexicon/index.js';
import type { Random } from '../support/random.js';
import type { Settings } from '../targets/target.js';

/** A partial alignment of phones with frames. The HMMs of its last phones still wait for their right context. */
interface Progress {
  recentPhones: number[];
  frame: number;
  cost: number;
}

/** Where in the frames an HMM is entered or left, and the cost so far. */
type Crossing = [frame: number, cost: number];

const cost = (probability: number): number => -Math.log(probability);

const plus = (ways: Progress[], probability: number): Progress[] =>
  ways.map((way) => ({ ...way, cost: way.cost + cost(probability) }));

/**
 * Scores and samples alignments of words with frames, by a direct search of the dictionary and the acoustic model that
 * uses no transducer. A frame is given as the input label that the graph would read for it.
 */
export class SpeechOracle {
  private readonly entries = new Map<number, number[]>();
  private readonly edge: number[];
  private readonly firstLabels = new Map<string, Set<number>>();

  constructor(
    private readonly lexicon: Lexicon,
    private readonly model: AcousticModel,
    private readonly settings: Settings,
  ) {
    for (let entry = 0; entry < lexicon.pronunciations.size; entry++) {
      const word = lexicon.pronunciations.word(entry);
      this.entries.set(word, [...(this.entries.get(word) ?? []), entry]);
    }
    this.edge = Array(model.contextWidth - 1 - model.centre).fill(0);
  }

  /** The cheapest way to say `words` in exactly these frames. */
  cost(words: number[], allFrames: number[]): number {
    const frames = this.model instanceof CtcModel ? withoutFinalBlanks(this.model, allFrames) : allFrames;
    const ending = this.waysToSay(words, frames);
    const complete = this.say(this.edge, ending, frames).filter(({ frame }) => frame === frames.length);
    return Math.min(...complete.map((way) => way.cost));
  }

  /** Whether the frames may begin with `words`. */
  canBeginWith(words: number[], frames: number[]): boolean {
    return this.waysToSay(words, frames).length > 0;
  }

  private waysToSay(words: number[], frames: number[]): Progress[] {
    const { silence, pronunciations, loop } = this.lexicon;
    const pause = (ways: Progress[], probability: number): Progress[] =>
      silence ? this.say([silence.phone], plus(ways, probability), frames) : [];
    const start = [{ recentPhones: Array(this.model.contextWidth - 1).fill(0), frame: 0, cost: 0 }];
    let afterWord = plus(start, 1 - (silence?.startProbability ?? 0));
    let afterPause = pause(start, silence?.startProbability ?? 0);
    for (const word of words) {
      const said = (this.entries.get(word) ?? []).map((entry) => {
        const [probability, own] = [pronunciations.probability[entry], pronunciations.silence.get(entry)];
        const {
          factorAfterWord = 1,
          factorAfterSilence = 1,
          probabilityAfter = silence?.probability ?? 0,
        } = (silence && own) ?? {};
        const before = [
          ...plus(afterWord, probability * factorAfterWord),
          ...plus(afterPause, probability * factorAfterSilence),
        ];
        return { ways: this.say(pronunciations.phonesOf(entry), before, frames), probabilityAfter };
      });
      if (word === loop?.word) {
        const ways = this.sayAnything(loop, [...afterWord, ...afterPause], frames);
        said.push({ ways, probabilityAfter: silence?.probability ?? 0 });
      }
      afterWord = said.flatMap(({ ways, probabilityAfter }) => plus(ways, 1 - probabilityAfter));
      afterPause = said.flatMap(({ ways, probabilityAfter }) => pause(ways, probabilityAfter));
    }
    return [
      ...plus(afterWord, silence?.endFactorAfterWord ?? 1),
      ...plus(afterPause, silence?.endFactorAfterSilence ?? 1),
    ];
  }

  /** Frames that say `words`, with pronunciations, pauses and durations picked by chance. */
  sample(words: number[], random: Random): number[] {
    const { model, settings } = this;
    const { silence, pronunciations, loop: anything } = this.lexicon;
    const pause = (): number[] => (silence && random.next() < 0.3 ? [silence.phone] : []);
    const phonesOf = (word: number): number[] =>
      word === anything?.word && random.next() < 0.8
        ? [anything.first, ...Array(random.below(4)).fill(anything.inner), anything.last].map((some) =>
            random.pick(some),
          )
        : pronunciations.phonesOf(random.pick(this.entries.get(word) as number[]));
    const spoken = words.flatMap((word) => [...phonesOf(word), ...pause()]);
    const phones = [...Array(model.centre).fill(0), ...pause(), ...spoken, ...this.edge];
    const frames: number[] = [];
    for (let i = 0; i + model.contextWidth <= phones.length; i++) {
      const states = this.statesFor(phones.slice(i, i + model.contextWidth));
      for (let position = 0; position < states.length; ) {
        const { exits, loop } = states[position];
        const exit = random.pick(exits);
        if (exit.label !== 0) frames.push(this.labelOf(exit));
        while (loop && settings.selfLoops && random.next() < 0.3) frames.push(this.labelOf(loop));
        position = exit.to;
      }
    }
    return model instanceof CtcModel ? withBlanksAndRepeats(model, frames, random) : frames;
  }

  /**
   * The ways to say two or more phones of a phone loop. Partial alignments are extended in the order of their frames.
   */
  private sayAnything(
    { first, inner, last, probability }: PhoneLoop,
    before: Progress[],
    frames: number[],
  ): Progress[] {
    const sayOneOf = (phones: number[], ways: Progress[]): Progress[] =>
      phones.flatMap((phone) => this.say([phone], plus(ways, probability), frames));
    const waiting: Progress[][] = Array.from({ length: frames.length + 1 }, () => []);
    const wait = (ways: Progress[]): void => {
      for (const way of ways) waiting[way.frame].push(way);
    };
    const ended: Progress[][] = [];
    wait(sayOneOf(first, before));
    for (const [frame, ways] of waiting.entries()) {
      while (ways.length > 0) {
        // A phone's HMM is matched only once the next phone is known, so prune those that cannot read the next frame.
        const fitting = ways
          .splice(0)
          .filter((way) => this.mayRead(way.recentPhones, [inner, last], frames[frame]));
        wait(sayOneOf(inner, fitting));
        ended.push(sayOneOf(last, fitting));
      }
    }
    return ended.flat();
  }

  /** False only if none of the loop's `next` phones, after `recentPhones`, gives an HMM that can begin with `label`. */
  private mayRead(recentPhones: number[], next: number[][], label: number): boolean {
    if (!(recentPhones[this.model.centre] > 0)) return true;
    const labels =
      this.firstLabels.get(recentPhones.join()) ??
      new Set(
        next
          .flat()
          .flatMap((phone) => this.statesFor([...recentPhones, phone])[0].exits)
          .map((exit) => exit.label && this.labelOf(exit)),
      );
    this.firstLabels.set(recentPhones.join(), labels);
    return labels.has(0) || labels.has(label);
  }

  private say(phones: number[], before: Progress[], frames: number[]): Progress[] {
    let ways = before;
    for (const phone of phones) {
      // With tied states a phone can begin at almost any frame, so alignments in one context share a pass over the HMM.
      const contexts = new Map<string, { window: number[]; entries: Crossing[] }>();
      for (const { recentPhones, frame, cost } of ways) {
        const key = recentPhones.join();
        const context = contexts.get(key) ?? { window: [...recentPhones, phone], entries: [] };
        contexts.set(key, context);
        context.entries.push([frame, cost]);
      }
      const best = new Map<string, Progress>();
      for (const { window, entries } of contexts.values()) {
        const recentPhones = window.slice(1);
        const context = recentPhones.join();
        const crossings =
          window[this.model.centre] === 0 ? entries : this.cross(this.statesFor(window), entries, frames);
        for (const [frame, cost] of crossings) {
          const key = `${context} ${frame}`;
          if (cost < (best.get(key)?.cost ?? Infinity)) best.set(key, { recentPhones, frame, cost });
        }
      }
      ways = [...best.values()];
    }
    return ways;
  }

  /** The ways to leave an HMM, given the ways to enter it. One pass over the frames. */
  private cross(states: HmmState[], entries: Crossing[], frames: number[]): Crossing[] {
    if (this.model instanceof CtcModel) return crossToken(this.model, states[0].phone, entries, frames);
    const { selfLoops, selfLoopScale, transitionScale } = this.settings;
    const arrivals: [position: number, cost: number][][] = [];
    const arrive = (frame: number, position: number, soFar: number): void => {
      arrivals[frame] ??= [];
      arrivals[frame].push([position, soFar]);
    };
    for (const [frame, soFar] of entries) arrive(frame, 0, soFar);
    const left: Crossing[] = [];
    for (let frame = 0; frame < arrivals.length; frame++) {
      if (!arrivals[frame]) continue;
      const best: number[] = [];
      for (const [position, soFar] of arrivals[frame]) {
        if (soFar >= (best[position] ?? Infinity)) continue;
        best[position] = soFar;
        if (position === states.length) left.push([frame, soFar]);
        const { exits = [], loop = undefined } = states[position] ?? {};
        const leaving = 1 - (loop?.probability ?? 0);
        for (const exit of exits) {
          if (exit.label !== 0 && this.labelOf(exit) !== frames[frame]) continue;
          let total =
            soFar +
            transitionScale * cost(exit.probability / leaving) +
            (selfLoops ? selfLoopScale * cost(leaving) : 0);
          for (let at = exit.label === 0 ? frame : frame + 1; ; at++) {
            arrive(at, exit.to, total);
            if (!loop || !selfLoops || this.labelOf(loop) !== frames[at]) break;
            total += selfLoopScale * cost(loop.probability);
          }
        }
      }
    }
    return left;
  }

  private statesFor(window: number[]): HmmState[] {
    return this.model.hmmFor(Int32Array.from(window)).map((id) => this.model.states[id]);
  }

  private labelOf({ label, pdf }: HmmTransition): number {
    return this.settings.labels === 'transition-ids' ? label : pdf + 1;
  }
}

/** The ways to leave a CTC token, which takes any blanks and then a run of itself. */
function crossToken(model: CtcModel, token: number, entries: Crossing[], frames: number[]): Crossing[] {
  return entries.flatMap(([from, cost]) => {
    const ends: Crossing[] = [];
    let at = from;
    while (frames[at] === model.blank) at++;
    while (frames[at] === token) ends.push([++at, cost]);
    return model.isCompact ? ends : ends.slice(-1);
  });
}

function withoutFinalBlanks({ blank }: CtcModel, frames: number[]): number[] {
  return frames.slice(0, 1 + frames.findLastIndex((label) => label !== blank));
}

/** Random frames that a CTC model collapses to `tokens`. A doubled token always gets a blank between. */
function withBlanksAndRepeats({ blank }: CtcModel, tokens: number[], random: Random): number[] {
  const some = (label: number, least: number): number[] => Array(least + random.below(2)).fill(label);
  const runs = tokens.flatMap((token, i) => [...some(blank, +(token === tokens[i - 1])), ...some(token, 1)]);
  return [...runs, ...some(blank, 0)];
}

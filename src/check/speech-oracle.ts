import type { AcousticModel, HmmState, HmmTransition } from '../components/acoustic-model.js';
import type { Lexicon } from '../components/lexicon.js';
import type { Random } from '../support/random.js';
import type { Settings } from '../targets/target.js';

/** How far an alignment has come. The HMMs of the last phones wait for their right context. */
interface Progress {
  recentPhones: number[];
  frame: number;
  cost: number;
}

const cost = (probability: number): number => -Math.log(probability);

/** What a dictionary and its HMMs say of frames and words, by direct search and with no transducer. */
export class SpeechOracle {
  private readonly entries = new Map<number, number[]>();
  private readonly edge: number[];

  constructor(
    private readonly lexicon: Lexicon,
    protected readonly model: AcousticModel,
    private readonly settings: Settings,
  ) {
    for (let entry = 0; entry < lexicon.pronunciations.size; entry++) {
      const word = lexicon.pronunciations.word(entry);
      this.entries.set(word, [...(this.entries.get(word) ?? []), entry]);
    }
    this.edge = Array(model.contextWidth - 1 - model.centre).fill(0);
  }

  /** The cheapest way to say `words` in exactly these frames. */
  cost(words: number[], frames: number[]): number {
    const { silence, pronunciations } = this.lexicon;
    const plus = (ways: Progress[], probability: number): Progress[] =>
      ways.map((way) => ({ ...way, cost: way.cost + cost(probability) }));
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
      afterWord = said.flatMap(({ ways, probabilityAfter }) => plus(ways, 1 - probabilityAfter));
      afterPause = said.flatMap(({ ways, probabilityAfter }) => pause(ways, probabilityAfter));
    }
    const ending = [
      ...plus(afterWord, silence?.endFactorAfterWord ?? 1),
      ...plus(afterPause, silence?.endFactorAfterSilence ?? 1),
    ];
    return Math.min(
      ...this.say(this.edge, ending, frames)
        .filter(({ frame }) => frame === frames.length)
        .map((way) => way.cost),
    );
  }

  /** Frames that say `words`, with pronunciations, pauses and durations picked by chance. */
  sample(words: number[], random: Random): number[] {
    const { model, settings } = this;
    const { silence, pronunciations } = this.lexicon;
    const pause = (): number[] => (silence && random.next() < 0.3 ? [silence.phone] : []);
    const spoken = words.flatMap((word) => [
      ...pronunciations.phonesOf(random.pick(this.entries.get(word) as number[])),
      ...pause(),
    ]);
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
    return frames;
  }

  private say(phones: number[], before: Progress[], frames: number[]): Progress[] {
    let ways = before;
    for (const phone of phones) {
      const best = new Map<string, Progress>();
      for (const way of ways) {
        const window = [...way.recentPhones, phone];
        const recentPhones = window.slice(1);
        const crossings =
          window[this.model.centre] === 0
            ? [[way.frame, 0]]
            : this.cross(this.statesFor(window), way.frame, frames);
        for (const [frame, extra] of crossings) {
          const key = `${recentPhones} ${frame}`;
          if (way.cost + extra < (best.get(key)?.cost ?? Infinity))
            best.set(key, { recentPhones, frame, cost: way.cost + extra });
        }
      }
      ways = [...best.values()];
    }
    return ways;
  }

  /** The frames at which an HMM entered at `from` can be left, each with its cost. */
  protected cross(states: HmmState[], from: number, frames: number[]): [frame: number, cost: number][] {
    const { selfLoops, selfLoopScale, transitionScale } = this.settings;
    const best = new Map<string, number>();
    const agenda: [position: number, frame: number, cost: number][] = [[0, from, 0]];
    const left: [number, number][] = [];
    for (const [position, frame, soFar] of agenda) {
      if (soFar >= (best.get(`${position} ${frame}`) ?? Infinity)) continue;
      best.set(`${position} ${frame}`, soFar);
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
          agenda.push([exit.to, at, total]);
          if (!loop || !selfLoops || this.labelOf(loop) !== frames[at]) break;
          total += selfLoopScale * cost(loop.probability);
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

import type { LabelMeaning } from '../targets/folder/label-table.js';

/** A word, or a pause if `word` is missing, and the phones it was said with. */
export interface Segment {
  word?: string;
  phones: string[];
}

/** Tells from a path's input labels how its words were pronounced. With tying, a label may fit several phones. */
export class Aligner {
  private readonly transitions = new Map<string, LabelMeaning[]>();

  constructor(
    meanings: LabelMeaning[],
    private readonly labels: number[],
  ) {
    for (const meaning of meanings) {
      const key = `${meaning.state} ${meaning.phone}`;
      if (!this.transitions.has(key)) this.transitions.set(key, []);
      if (meaning.to !== meaning.state) this.transitions.get(key)?.push(meaning);
    }
  }

  /** A choice of pronunciations and pauses that gives the labels, if there is one. */
  byWords(
    words: string[],
    pronunciations: Map<string, string[][]>,
    silence: string | undefined,
  ): Segment[] | undefined {
    let ways = new Map<number, Segment[]>([[0, []]]);
    const pause = (): void => {
      if (silence !== undefined) ways = new Map([...this.extend(ways, [{ phones: [silence] }]), ...ways]);
    };
    pause();
    for (const word of words) {
      ways = this.extend(
        ways,
        (pronunciations.get(word) ?? []).map((phones) => ({ word, phones })),
      );
      pause();
    }
    return ways.get(this.labels.length);
  }

  /** For a folder with no dictionary: just the phones, which transition-ids name outright. */
  byPhones(): Segment[] {
    const closing = new Map(
      [...this.transitions.values()]
        .flat()
        .filter(({ to }) => to === 'end')
        .map(({ label, phone }) => [label, phone]),
    );
    return [{ phones: this.labels.flatMap((label) => closing.get(label) ?? []) }];
  }

  /** `ways` maps a number of labels read to the segments that read them. */
  private extend(ways: Map<number, Segment[]>, choices: Segment[]): Map<number, Segment[]> {
    const extended = new Map<number, Segment[]>();
    for (const [position, segments] of ways) {
      for (const choice of choices) {
        const ends = choice.phones.reduce(
          (starts, phone) => [...new Set(starts.flatMap((at) => this.endsOf(phone, at)))],
          [position],
        );
        for (const end of ends) if (!extended.has(end)) extended.set(end, [...segments, choice]);
      }
    }
    return extended;
  }

  private endsOf(phone: string, position: number): number[] {
    const ends: number[] = [];
    const visited = new Set([`0 ${position}`]);
    for (const place of visited) {
      const [state, at] = place.split(' ').map(Number);
      for (const { label, to } of this.transitions.get(`${state} ${phone}`) ?? []) {
        if (label !== 0 && label !== this.labels[at]) continue;
        const after = label === 0 ? at : at + 1;
        if (to === 'end') ends.push(after);
        else visited.add(`${to} ${after}`);
      }
    }
    return ends;
  }
}

import { EPSILON, type Fst } from '../fst/fst.js';
import { linearAcceptor } from '../fst/linear.js';
import { materialize } from '../fst/on-demand.js';
import { compose } from '../fst/ops/compose/compose.js';
import { bestPaths } from '../fst/ops/shortest-paths.js';
import { invert } from '../fst/ops/sides.js';
import { writingOnly } from '../fst/ops/writing-only.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { PagedFst } from '../io/openfst/paged-fst.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { openGraph, openGraphFile } from '../pipeline/open-graph.js';
import type { PartsOptions } from '../pipeline/parts/graph-parts.js';
import { withParts } from '../pipeline/parts/graph-parts.js';
import { quote } from '../support/text.js';
import type { GraphFolder } from '../targets/folder/graph-folder.js';
import type { LabelMeaning } from '../targets/folder/label-table.js';

/** A word, or a pause if `word` is missing, and the phones it was said with. */
interface Segment {
  word?: string;
  phones: string[];
}

type SentenceScore =
  | { sayable: true; cost: number; segments: Segment[] }
  /** `position` counts words from 1. One past the last means that the sentence cannot end there. */
  | { sayable: false; position: number; word?: string; reason: string };

/** The cheapest path that says `sentence`: the grammar, pronunciations, pauses and HMM moves together. */
export async function scoreSentence(
  given: GraphFolder,
  sentence: string[],
  options?: PartsOptions,
): Promise<SentenceScore> {
  const folder = await withParts(given, options);
  const file = await openGraphFile(folder);
  try {
    return await scoreOn(file ? [new PagedFst(file)] : await openGraph(folder), folder, sentence);
  } finally {
    file?.close();
  }
}

async function scoreOn(machines: Fst[], folder: GraphFolder, sentence: string[]): Promise<SentenceScore> {
  const said = sentence.slice(
    sentence[0] === SENTENCE_START ? 1 : 0,
    sentence.at(-1) === SENTENCE_END ? -1 : undefined,
  );
  const words = await folder.words();
  const labels = said.map((word) => (isReserved(word) ? undefined : words.label(word)) ?? words.nextLabel);
  const graph = machines[machines.length - 1];
  const paths = [...machines.slice(0, -1), writingOnly(graph, new Set(labels))].reduceRight<PackedFst>(
    (sofar, machine) => materialize(compose(sofar, invert(machine))),
    linearAcceptor(labels, graph.semiring),
  );
  const [best] = bestPaths(paths);
  if (best)
    return { sayable: true, cost: best.weight, segments: await segmentsOf(folder, said, best.output) };

  const index = mostWordsSaid(paths);
  const word = said[index];
  const place =
    index === 0 ? 'at the start' : `after ${quote(said.slice(Math.max(index - 3, 0), index).join(' '))}`;
  if (word === undefined)
    return { sayable: false, position: index + 1, reason: `the grammar cannot end ${place}` };
  const reason = (await whyNowhere(word, graph, words, folder)) ?? `is not allowed by the grammar ${place}`;
  return { sayable: false, position: index + 1, word, reason: `${quote(word)} ${reason}` };
}

async function segmentsOf(folder: GraphFolder, words: string[], labels: number[]): Promise<Segment[]> {
  const meanings = await folder.labels();
  if (!meanings) return [];
  const { silence, blank } = (await folder.report())?.settings ?? {};
  const blankLabel = meanings.find(({ phone }) => phone === blank)?.label;
  const spoken = labels.filter((label) => label !== blankLabel);
  const aligner = new Aligner(meanings, spoken);
  const pronunciations = await folder.pronunciations(new Set(words));
  return (pronunciations && aligner.byWords(words, pronunciations, silence)) ?? aligner.byPhones();
}

/** How many words of the sentence some path can read. All paths to one state of `paths` have read equally many. */
function mostWordsSaid({ firstArc, input, next, numStates }: PackedFst): number {
  const numSaid = new Int32Array(numStates);
  for (let state = 0; state < numStates; state++) {
    for (let arc = firstArc[state]; arc < firstArc[state + 1]; arc++)
      numSaid[next[arc]] = numSaid[state] + +(input[arc] !== EPSILON);
  }
  return numSaid.reduce((most, count) => Math.max(most, count), 0);
}

/** The reason why no arc of the graph writes `word`, or `undefined` if one does. */
async function whyNowhere(
  word: string,
  graph: Fst,
  words: SymbolTable,
  folder: GraphFolder,
): Promise<string | undefined> {
  const isSaid = (spelling: string): boolean => {
    const label = isReserved(spelling) ? undefined : words.label(spelling);
    return label !== undefined && writes(graph, label);
  };
  if (isSaid(word)) return undefined;
  const variants = [word.toLowerCase(), word.toUpperCase(), word.normalize('NFC'), word.normalize('NFD')];
  const twin = variants.find(isSaid);
  const hint = twin === undefined ? '' : `; the graph has ${quote(twin)}`;
  if ((await folder.missingWords()).has(word))
    return `is not in the dictionary, though the grammar has it${hint}`;
  if (words.label(word) !== undefined) return `is not in the grammar${hint}`;
  return `is not in the dictionary${hint}`;
}

function writes(graph: Fst, label: number): boolean {
  for (let state = 0; state < graph.numStates; state++) {
    const { output, begin, end } = graph.arcs(state);
    for (let arc = begin; arc < end; arc++) if (output[arc] === label) return true;
  }
  return false;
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
      const choices = (pronunciations.get(word) ?? []).map((phones) => ({ word, phones }));
      ways = this.extend(ways, choices);
      pause();
    }
    return ways.get(this.labels.length);
  }

  /** For a folder with no dictionary: just the phones, which transition-ids name outright. */
  byPhones(): Segment[] {
    const last = [...this.transitions.values()].flat().filter(({ to }) => to === 'end');
    const closing = new Map(last.map(({ label, phone }) => [label, phone]));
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

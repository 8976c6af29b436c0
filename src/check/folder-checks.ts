// The checks that need only a graph's folder. Each returns its faults, and none if it passes. A graph is given as its
// `machines`: one, or the two of a look-ahead pair, of which the first reads the frames and the last writes the words.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RESCORING_GRAMMAR, RESCORING_NGRAMS, RNNLM } from '../acoustic/index.js';
import { EPSILON } from '../fst/fst.js';
import { distinctLabels } from '../fst/ops/properties.js';
import { accessibleStates, coaccessibleStates } from '../fst/ops/reachability.js';
import { hasSilentCycle } from '../fst/ops/silent-cycles.js';
import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { LABELS_FILE, REPORT_FILE, WORDS_FILE } from '../io/file-names.js';
import { findIn } from '../io/files.js';
import { readFst } from '../io/fst-files.js';
import { readFileWith } from '../io/inputs.js';
import { forEachLine } from '../io/lines.js';
import { isReserved, SENTENCE_END, SENTENCE_START } from '../io/reserved-words.js';
import { surveyCarpa } from '../lm/index.js';
import { DISK } from '../pipeline/disk/disk.js';
import { fingerprintOf, MACHINE } from '../pipeline/publish/contents.js';
import { grouped, plural, quote, someOf } from '../support/text.js';
import type { Checksums } from '../targets/folder/checksums.js';
import type { LabelMeaning } from '../targets/folder/label-table.js';
import type { Report } from '../targets/folder/report.js';

export function checkTrim(graph: PackedFst): string[] {
  if (graph.start < 0) return ['the graph is empty'];
  const lacking = (flags: Uint8Array): number => flags.length - flags.reduce((sum, flag) => sum + flag, 0);
  const [unreached, deadEnds] = [lacking(accessibleStates(graph)), lacking(coaccessibleStates(graph))];
  return [
    ...(unreached > 0 ? [`${plural(unreached, 'state')} cannot be reached from the start`] : []),
    ...(deadEnds > 0 ? [`${plural(deadEnds, 'state')} cannot reach a final state`] : []),
  ];
}

export function checkNoSilentCycle(graph: PackedFst): string[] {
  return hasSilentCycle(graph, (label) => label === EPSILON)
    ? ['a cycle of ε-arcs would abort a decoder']
    : [];
}

export function checkLabels(
  machines: PackedFst[],
  words: SymbolTable,
  meanings: LabelMeaning[] | undefined,
): string[] {
  const known = new Set(meanings?.map(({ label }) => label));
  const strangers = meanings
    ? distinctLabels(machines[0].input).filter((label) => label !== EPSILON && !known.has(label))
    : [];
  const written = writtenLabels(machines);
  const unnamed = written.filter((label) => words.symbol(label) === undefined);
  const disambigWords = written
    .map((label) => words.describe(label))
    .filter((word) => isReserved(word) || word === SENTENCE_START || word === SENTENCE_END);
  return [
    ...complain(
      strangers,
      `it reads labels that ${LABELS_FILE} lacks, as disambiguation symbols left in it would be`,
    ),
    ...complain(unnamed, `it writes labels that ${WORDS_FILE} lacks`),
    ...complain(disambigWords.map(quote), `by ${WORDS_FILE}, it writes disambiguation symbols`),
  ];
}

export function checkTables(folder: string, report: Report): string[] {
  return Object.entries(report.files).flatMap(([name, { sha256 }]) => {
    const path = join(folder, name);
    // A graph may be sorted or converted, and has checksums of its own that allow for that.
    if (sha256 === undefined || (MACHINE.test(name) && !name.includes('/'))) return [];
    if (!existsSync(path)) return [`${name} is missing`];
    const isSame = fingerprintOf(path).sha256 === sha256;
    return isSame ? [] : [`${name} is not the one that was built with this graph`];
  });
}

/** Compares the checksums with the report's. That finds one changed arc among millions, which sampling would miss. */
export function checkUnchanged(machines: PackedFst[], now: Checksums, { graph: built }: Report): string[] {
  const numArcs = machines.reduce((sum, fst) => sum + fst.numArcs, 0);
  if (numArcs !== built.arcs)
    return [`it has ${plural(numArcs, 'arc')}, and by ${REPORT_FILE} was built with ${grouped(built.arcs)}`];
  if (now.labels !== built.checksums.labels) return ['a label has changed since it was built'];
  return now.weights === built.checksums.weights ? [] : ['a weight has changed since it was built'];
}

/**
 * Whether Vosk's second pass can score every word that the graph writes, if the model at `root` has one. It goes by the
 * files alone, so it holds for a model that hclg did not write too.
 */
export async function checkSecondPass(
  root: string,
  machines: PackedFst[],
  words: SymbolTable,
): Promise<{ claim: string; faults: string[] }[]> {
  const ngramsPath = findIn(DISK, root, RESCORING_NGRAMS);
  if (ngramsPath === undefined) return [];
  const faults: string[] = [];
  const written = writtenLabels(machines);
  const requireWords = (name: string, has: (label: number) => boolean): void => {
    const lacking = written.filter((label) => !has(label)).map((label) => quote(words.describe(label)));
    faults.push(...complain(lacking, `${name} lacks words of the graph, on which Vosk can crash`));
  };

  const grammarPath = findIn(DISK, root, RESCORING_GRAMMAR);
  const inGrammar = new Set(
    grammarPath ? distinctLabels((await readFileWith(DISK, grammarPath, readFst)).fst.output) : [],
  );
  requireWords(RESCORING_GRAMMAR, (label) => inGrammar.has(label));

  const { start, end, unknown, unigrams } = await readFileWith(DISK, ngramsPath, surveyCarpa);
  const inNgrams = new Set(unigrams);
  if (words.symbol(start) !== SENTENCE_START || words.symbol(end) !== SENTENCE_END)
    faults.push(`${RESCORING_NGRAMS} numbers its words otherwise than the graph`);
  else requireWords(RESCORING_NGRAMS, (label) => inNgrams.has(label) || inNgrams.has(unknown));

  const featuresPath = findIn(DISK, root, RNNLM.network) && findIn(DISK, root, RNNLM.wordFeatures);
  if (featuresPath) {
    let numRows = 0;
    await readFileWith(DISK, featuresPath, (file) => forEachLine(file, () => void numRows++));
    requireWords(RNNLM.wordFeatures, (label) => label < numRows);
  }
  return [{ claim: 'its second pass knows all its words', faults }];
}

/** One fault that names some of the offending `items`, or none if there are none. */
function complain(items: (string | number)[], complaint: string): string[] {
  return items.length > 0 ? [`${complaint}: ${someOf(items.map(String))}`] : [];
}

function writtenLabels(machines: PackedFst[]): number[] {
  return distinctLabels(machines[machines.length - 1].output).filter((label) => label !== EPSILON);
}

import { CtcModel, isLeftBiphone, type ModelSource } from '../../acoustic/index.js';
import { SymbolTable } from '../../fst/symbol-table.js';
import type { GrammarSymbols } from '../../grammar/index.js';
import { ghostsFor, type Junctions } from '../../graph/index.js';
import { GRAPH_FILE, PART_FILE } from '../../io/file-names.js';
import type { Inputs } from '../../io/inputs.js';
import {
  bareName,
  FIRST_SLOT,
  isKaldiCode,
  KALDI_SLOT_PREFIX,
  KALDI_SYMBOLS,
} from '../../io/junction-labels.js';
import { hasSilenceByWord, type Lexicon } from '../../lexicon/index.js';
import { separateSlots } from '../../recipe/parts.js';
import type { Recipe } from '../../recipe/schema.js';
import type { Report } from '../../targets/folder/report.js';
import type {
  CompiledGraph,
  OutputContext,
  OutputPlan,
  Settings,
  Target,
  WrittenGraph,
} from '../../targets/target.js';
import { writeCtcGraph } from '../../targets/writers/ctc.js';
import { writeHclg } from '../../targets/writers/hclg.js';

type PartReport = NonNullable<Report['part']>;

/** The ghosts for one part of a recipe's graph. Where Kaldi's format can serve, the model's table gets its symbols. */
export function cutPart(
  recipe: Recipe,
  source: ModelSource,
  lexicon: Lexicon,
  { junctions: words }: GrammarSymbols,
  { labels }: Target,
): ReturnType<typeof ghostsFor> & { source: ModelSource } {
  const isForKaldi = labels === 'transition-ids' && isLeftBiphone(source.model);
  const phonesTxt = isForKaldi ? withNonterminals(source, separateSlots(recipe.grammar)) : source.phonesTxt;
  const pause = hasSilenceByWord(lexicon) ? lexicon.silence?.phone : undefined;
  const kaldiOffset = isForKaldi ? phonesTxt?.label(KALDI_SYMBOLS[0]) : undefined;
  return { ...ghostsFor(source.model, { words, pause, kaldiOffset }), source: { ...source, phonesTxt } };
}

/** What a part's report says for those who link it. */
export function describePart(
  { code }: Junctions,
  junctions: PartReport['calls'],
  source: ModelSource,
  settings: Settings,
  inputs: Inputs,
): PartReport {
  const calls = junctions.filter(({ symbol }) => symbol >= FIRST_SLOT);
  const uses = calls.map(({ slot }) => slot);
  return {
    version: 1,
    ...code,
    calls,
    uses,
    model: identityOfModel(source, settings, inputs),
    fstType: settings.fstType,
    aligned: settings.aligned,
  };
}

/** A Kaldi model's `phones.txt` with the `#nonterm` symbols of these slots, in the place of any that it had. */
function withNonterminals({ model, phonesTxt = model.phones }: ModelSource, slots: string[]): SymbolTable {
  const table = new SymbolTable();
  const own = phonesTxt.label(KALDI_SYMBOLS[0]) ?? Infinity;
  for (const [name, label] of phonesTxt) if (label < own) table.add(name, label);
  // The label before the first #nonterm symbol must be no phone's.
  const offset = Math.max(table.nextLabel, model.phones.nextLabel + 1);
  const names = [...KALDI_SYMBOLS, ...slots.map((slot) => KALDI_SLOT_PREFIX + bareName(slot))];
  for (const [symbol, name] of names.entries()) table.add(name, offset + symbol);
  return table;
}

/** All that decides what a part's input labels mean and cost. Parts that differ in any of it must not be linked. */
function identityOfModel(
  { model }: ModelSource,
  settings: Settings,
  { records }: Inputs,
): PartReport['model'] {
  // The names of the phones are compared one by one, since a lang folder has its own copy of them.
  const files = records.filter(({ role }) => /^model(?!\/(noisedict|phones\.txt))/.test(role));
  const { labels, selfLoops, selfLoopScale, transitionScale } = settings;
  const rest =
    model instanceof CtcModel
      ? { blank: model.blank, topology: model.isCompact ? 'compact' : 'standard' }
      : { labels, selfLoops, selfLoopScale, transitionScale };
  return Object.fromEntries([
    ...files.map(({ role, sha256 }) => [role, sha256]).sort(),
    ...Object.entries(rest).map(([key, value]) => [key, String(value)]),
  ]);
}

/**
 * Writes one part of a graph, whatever the target. Only a part in Kaldi's format has a graph's usual name, since no
 * other decoder could search one.
 */
export function writePart(
  graph: CompiledGraph,
  plan: OutputPlan,
  { code }: Junctions,
  context: OutputContext,
): Promise<WrittenGraph> {
  if (plan.model instanceof CtcModel) return writeCtcGraph(graph, plan, context, { file: PART_FILE });
  return writeHclg(graph, plan, context, isKaldiCode(code) ? GRAPH_FILE : PART_FILE);
}

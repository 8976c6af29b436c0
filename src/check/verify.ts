import type { PackedFst } from '../fst/packed-fst.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import type { Origins } from '../grammar/index.js';
import { loadSources } from '../graph/index.js';
import { REPORT_FILE } from '../io/file-names.js';
import { Inputs } from '../io/inputs.js';
import { hasBudget, prunedTo } from '../pipeline/budget.js';
import { DISK } from '../pipeline/disk/disk.js';
import { loadRecipe } from '../pipeline/load-recipe.js';
import { openGraph, wholeGraph } from '../pipeline/open-graph.js';
import { withParts } from '../pipeline/parts/graph-parts.js';
import { recipeOf } from '../pipeline/publish/paths.js';
import { voskModelAround } from '../pipeline/publish/placement.js';
import { WorkerPool } from '../pipeline/threads/pool.js';
import { type Checksums, checksumsOf } from '../targets/folder/checksums.js';
import type { GraphFolder } from '../targets/folder/graph-folder.js';
import { inputsOfAll, type Report } from '../targets/folder/report.js';
import { settingsOf, targetOf } from '../targets/registry.js';
import {
  checkLabels,
  checkNoSilentCycle,
  checkSecondPass,
  checkTables,
  checkTrim,
  checkUnchanged,
} from './folder-checks.js';
import { checkGrammar } from './grammar-checks.js';
import { checkSentences, checkSourcesUnchanged, checkTablesFit, type Sampling } from './source-checks.js';

const NO_REPORT = `the folder has no ${REPORT_FILE}`;

export interface Check {
  claim: string;
  /** What is wrong; none if the claim holds. */
  faults: string[];
  /** Why the check could not be made, if it could not. */
  skipped?: string;
}

/** Checks a built graph against itself, its report and its recipe, which is by default the one it was built from. */
export async function verify(
  given: GraphFolder,
  recipePath: string | undefined,
  sampling: Sampling,
): Promise<Check[]> {
  const own = await given.report();
  // A slot's part, or a top part whose slots were built elsewhere, can be checked only against its report.
  if (own?.part && (own.part.key === undefined || own.part.slot !== undefined)) return checksOfPart(given);
  const folder = await withParts(given);
  const all = folder.parts?.all;
  const report = own && all ? { ...own, inputs: inputsOfAll(all.flatMap((part) => part.report ?? [])) } : own;
  const isJoined = Boolean(all ?? report?.linked);
  const path = recipePath ?? (report?.recipe && recipeOf(folder.path, report.recipe));
  const recipe = path ? await loadRecipe(path) : undefined;
  const [machines, words, meanings] = [await openGraph(folder), await folder.words(), await folder.labels()];
  const isPair = machines.length > 1;
  const inputs = new Inputs(DISK);
  const origins: Origins = { rules: new Map() };
  const sources =
    recipe &&
    (await loadSources(
      hasBudget(recipe) ? prunedTo(recipe, { threshold: report?.pruning?.threshold }) : recipe,
      { inputs, pool: new WorkerPool(), origins, isPair },
    ));
  const settings = recipe && sources && settingsOf(recipe, sources.isChain, targetOf(recipe, isPair));

  const noReport = report ? undefined : NO_REPORT;
  const noRecipe = recipe ? undefined : 'no recipe was given';
  // A graph in parts reads only the slots that it uses, and has their words in an order of its own.
  const records = inputs.records.filter(
    ({ role }) => !(isJoined || role === 'words') || report?.inputs.some((input) => input.role === role),
  );
  const model = voskModelAround(folder.path);
  // A graph in a Vosk model keeps the numbers of that model, which need not be the recipe's.
  const hasOwnNumbers = isJoined || isPair || model !== undefined;
  const numbering = hasOwnNumbers ? words : sources?.words;
  const both = sources && settings ? ([sources, settings] as const) : undefined;
  return [
    check('the graph is trim', machines.flatMap(checkTrim)),
    check('every cycle takes a frame', checkNoSilentCycle(machines[0])),
    check('its labels are in range, with no disambiguation symbol', checkLabels(machines, words, meanings)),
    ...(all
      ? (await Promise.all(all.map((part) => checksOfPart(part.folder)))).flat()
      : checksAgainstReport(machines, folder, report)),
    ...(model ? await checkSecondPass(model.root, machines, words) : []),
    check(
      'its sources are unchanged',
      report && settings && checkSourcesUnchanged(records, settings, report),
      noRecipe ?? noReport,
    ),
    check(
      'its tables fit the sources',
      both && checkTablesFit(...both, words, numbering as SymbolTable, meanings),
      noRecipe,
    ),
    ...(recipe && sources ? checkGrammar(recipe.grammar, sources.grammar, origins, sampling) : []),
    check(
      'sampled sentences cost what the sources say',
      both && machines.every(({ start }) => start >= 0)
        ? checkSentences(wholeGraph(machines), numbering as SymbolTable, ...both, origins, sampling)
        : [],
      noRecipe,
    ),
  ];
}

function check(claim: string, faults: string[] | undefined, skipped?: string): Check {
  return { claim, faults: faults ?? [], skipped };
}

function checksAgainstReport(machines: PackedFst[], folder: GraphFolder, report?: Report): Check[] {
  const [graphClaim, tablesClaim] = ['it is as it was built', 'its tables are as they were built'];
  if (!report) return [check(graphClaim, [], NO_REPORT), check(tablesClaim, [], NO_REPORT)];
  const checksums = checksumsOf(machines);
  return [
    check(graphClaim, checkUnchanged(machines, checksums, report)),
    ...checksOfDestinations(checksums, report),
    check(tablesClaim, checkTables(folder.path, report)),
  ];
}

async function checksOfPart(folder: GraphFolder): Promise<Check[]> {
  const [machines, report] = [await openGraph(folder), await folder.report()];
  const checks = [
    check('it is trim', machines.flatMap(checkTrim)),
    ...checksAgainstReport(machines, folder, report),
  ];
  const name = report?.part?.slot === undefined ? 'this part' : `the part of ${report.part.slot}`;
  return checks.map((one) => ({ ...one, claim: `${name}: ${one.claim}` }));
}

/** A report from the first release says nothing of destinations, so there is no claim to check. */
function checksOfDestinations(now: Checksums, { graph: { checksums: built } }: Report): Check[] {
  if (built.destinations === undefined) return [];
  const claim = 'its arcs lead where they did';
  if (now.sources !== built.sources)
    return [{ claim, faults: [], skipped: 'its states have been renumbered or changed' }];
  const isSame = now.destinations === built.destinations;
  return [{ claim, faults: isSame ? [] : ['an arc or the start has been redirected since it was built'] }];
}

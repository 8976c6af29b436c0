// Builds a recipe with separate slots: the top part in the graph's folder, and each slot's in a folder under it.
import { join } from 'node:path';
import { unusedSlot } from '../../grammar/index.js';
import { REPORT_FILE, WORDS_FILE } from '../../io/file-names.js';
import { isKaldiCode } from '../../io/junction-labels.js';
import { partRecipe, requireNoRecursion, slotFolder } from '../../recipe/parts.js';
import type { Recipe } from '../../recipe/schema.js';
import { InputError, stoppedForWarnings } from '../../support/errors.js';
import type { Report } from '../../targets/folder/report.js';
import { hasSameInputs } from '../cache/graph-cache.js';
import { digestWithCode, hashIfStored } from '../cache/store.js';
import { openFolder } from '../open-folder.js';
import type { Publication } from '../publication.js';
import { linkAbove } from '../publish/paths.js';
import { isIntact } from '../publish/replacement.js';

/** Returns the top part's report, with the others in it. A part that the folder has already is left as it is. */
export async function buildParts(
  { recipe, path }: { recipe: Recipe; path?: string },
  out: string | undefined,
  publication: Publication,
): Promise<Report> {
  const {
    warn,
    options: { strict },
  } = publication;
  /** Kaldi's decoders take one table for all parts, so in its format each part's words extend those of the one before. */
  let wordsBefore: string | undefined;
  const buildPart = async (slot?: string): Promise<Report> => {
    const folder = out === undefined || slot === undefined ? out : folderOf(slot, out);
    const own = partRecipe(recipe, slot);
    const key = await digestWithCode([
      process.cwd(),
      path,
      own,
      wordsBefore && (await hashIfStored(wordsBefore)),
    ]);
    const earlier = folder === undefined ? undefined : await builtAlready(folder, key, strict);
    for (const cause of earlier?.warnings ?? []) warn({ cause });
    const { report, files } = earlier
      ? { report: { ...earlier, isKept: true }, files: folder }
      : await publication.build({ recipe: partRecipe(recipe, slot, key), path, wordsBefore }, folder);
    if (files !== undefined && report.part && isKaldiCode(report.part)) wordsBefore = join(files, WORDS_FILE);
    return report;
  };
  const slotsOf = (report: Report): string[] => report.part?.calls.map(({ slot }) => slot) ?? [];

  const top = await buildPart();
  const slots: Record<string, Report> = {};
  const called = new Set(slotsOf(top));
  for (const slot of called) {
    slots[slot] = await buildPart(slot);
    for (const inner of slotsOf(slots[slot])) called.add(inner);
  }
  requireNoRecursion((slot) => slotsOf(slot === undefined ? top : slots[slot]));
  const used = [top, ...Object.values(slots)].flatMap(({ part }) => part?.uses ?? []);
  const warnings = Object.entries(recipe.grammar.slots ?? {})
    .filter(([name, { enabled }]) => enabled !== false && !used.includes(name))
    .map(([name]) => unusedSlot(name, recipe.grammar.path));
  if (strict && warnings.length > 0) throw stoppedForWarnings(warnings);
  for (const warning of warnings) warn(warning);
  return { ...top, slots };
}

function folderOf(slot: string, out: string): string {
  const link = linkAbove(out, `${slotFolder(slot)}/${REPORT_FILE}`);
  if (link === undefined) return join(out, slotFolder(slot));
  const cause = "this is a link, and a build writes nothing outside the graph's folder";
  throw new InputError({ file: join(out, link), cause, remedy: 'Remove it' });
}

/** The report of the part in `folder`, if building it again would change nothing. Its machine is not read. */
async function builtAlready(folder: string, key: string, strict = false): Promise<Report | undefined> {
  try {
    const report = await (await openFolder(folder)).report();
    if (report?.part?.key !== key || (strict && report.warnings.length > 0)) return undefined;
    return isIntact(folder, report) && (await hasSameInputs(report)) ? report : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

import { posix } from 'node:path';
import {
  MFA_META_FILES,
  readMdef,
  readMfaPhones,
  readTransitionModel,
  type TransitionModel,
} from '../acoustic/index.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { forEachLine } from '../io/lines.js';
import { MAX_PHONE_LABEL, readSymbols } from '../io/symbols.js';
import { InputError, type Problem } from '../support/errors.js';
import { type Draft, ranked } from './draft.js';
import { attempt, type Survey } from './survey.js';

/** An acoustic model with HMMs, as far as a choice between several needs to know it. */
export interface ModelCandidate {
  section: Draft['recipe']['model'] & { path: string };
  modifiedMs: number;
  /** As a dictionary may write them: with and without word positions. Empty if they are not known. */
  phones: Set<string>;
  isChain?: boolean;
  /** Why no graph can be built with it. */
  problem?: Problem;
}

/** The Kaldi models, the Sphinx models and the inventories. */
export async function findModels(survey: Survey): Promise<ModelCandidate[]> {
  const models: ModelCandidate[] = [];
  for (const folder of survey.holding('final.mdl')) models.push(await kaldiModel(survey, folder));
  for (const path of survey.holding('mdef')) {
    const mdef = survey.find(path, 'mdef') as string;
    const { value, problem } = await attempt(survey.read(mdef, readMdef));
    const phones = new Set(value?.basePhones.map(({ name }) => name));
    models.push({
      section: { format: 'sphinx', path },
      modifiedMs: modifiedAt(survey, mdef),
      phones,
      problem,
    });
  }
  for (const path of survey.matching(/(^|[./])inventory$/)) {
    const phones = new Set<string>();
    await attempt(
      survey.read(path, (file) =>
        forEachLine(file, (line) => {
          if (!line.looksLikeComment())
            for (const name of line.texts()) if (!/^[\d.]+$/.test(name)) phones.add(name);
        }),
      ),
    );
    models.push({ section: { format: 'inventory', path }, modifiedMs: modifiedAt(survey, path), phones });
  }
  return models;
}

async function kaldiModel(survey: Survey, folder: string): Promise<ModelCandidate> {
  const file = survey.find(folder, 'final.mdl') as string;
  // A build looks under am/ by itself, and then finds graph/phones.txt too.
  const path = posix.basename(folder) === 'am' ? posix.dirname(folder) : folder;
  const model: ModelCandidate = {
    section: { format: 'kaldi', path },
    modifiedMs: modifiedAt(survey, file),
    phones: new Set(),
  };
  const inspect = async (): Promise<void> => {
    const transitions = await survey.read(file, readTransitionModel);
    const tree = survey.find(folder, 'tree');
    if (tree === undefined) {
      const remedy = 'No graph can be built without it; ask for the full model';
      throw new InputError({ file: survey.pathOf(folder), cause: 'it has no tree', remedy });
    }
    await survey.read(tree, async () => {});
    model.isChain = transitions.states.some(({ forwardPdf, loopPdf }) => forwardPdf !== loopPdf);
    const { table, elsewhere } = await phoneTable(survey, folder, transitions);
    const names = [...(table ?? [])].filter(([, label]) => transitions.topologies.has(label));
    model.phones = new Set(names.flatMap(([name]) => [name, name.replace(/_[BIES]$/, '')]));
    model.section.phones = elsewhere;
  };
  model.problem = (await attempt(inspect())).problem;
  return model;
}

/** The model's own table, or else the nearest one that names just its HMMs. */
async function phoneTable(
  survey: Survey,
  folder: string,
  transitions: TransitionModel,
): Promise<{ table?: SymbolTable; elsewhere?: string }> {
  const read = (path: string): Promise<SymbolTable> =>
    survey.read(path, (file) => readSymbols(file, MAX_PHONE_LABEL));
  const own = survey.find(folder, 'phones.txt');
  if (own !== undefined) return { table: await read(own) };
  const meta = survey.find(folder, ...MFA_META_FILES);
  const described =
    meta && (await attempt(survey.read(meta, (file) => readMfaPhones(file, transitions)))).value;
  if (described) return { table: described };
  const stepsUp = (path: string): number => posix.relative(`/${folder}`, `/${path}`).split('../').length;
  for (const path of ranked(survey.matching(/(^|\/)phones\.txt$/), (path) => [stepsUp(path)])) {
    const { value: table } = await attempt(read(path));
    const labels = [...(table ?? [])].filter(([name, label]) => label > 0 && !/^#\d+$/.test(name));
    const modelled = labels.filter(([, label]) => transitions.topologies.has(label));
    const hasOthers = labels.some(
      ([name, label]) => !name.startsWith('#') && !transitions.topologies.has(label),
    );
    if (modelled.length === transitions.topologies.size && !hasOthers) return { table, elsewhere: path };
  }
  return {};
}

function modifiedAt(survey: Survey, file: string): number {
  return survey.place(file)?.modifiedMs ?? 0;
}

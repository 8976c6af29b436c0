import { posix } from 'node:path';
import { isZipped } from '../pipeline/disk/disk.js';
import { ranked } from './draft.js';
import type { ModelCandidate } from './models.js';
import type { Survey } from './survey.js';

/** A folder whose grammar and dictionary are already compiled needs no recipe. */
export interface CompiledSources {
  lang: string;
  /** The source that a recipe would need. */
  lacking: 'grammar' | 'dictionary';
  /** The arguments of the `hclg mkgraph` that builds its graph. */
  mkgraph: string[];
}

/** The `lang` folder with the smallest `G.fst`, if there is one, and how to build it with `model`. */
export function compiledSources(
  survey: Survey,
  model: ModelCandidate,
  out: string,
): Omit<CompiledSources, 'lacking'> | undefined {
  const [lang] = ranked(
    survey.holding('G.fst').filter((folder) => survey.find(folder, 'L_disambig.fst')),
    (folder) => [
      isZipped(survey.pathOf(folder)),
      survey.place(survey.find(folder, 'G.fst') as string)?.bytes ?? 0,
    ],
  );
  if (lang === undefined || model.section.format !== 'kaldi') return undefined;
  const { path } = model.section;
  const folders = [lang, survey.find(path, 'final.mdl') ? path : posix.join(path, 'am'), out];
  return {
    lang: survey.pathOf(lang),
    mkgraph: [
      ...(model.isChain ? ['--self-loop-scale', '1.0'] : []),
      ...folders.map((name) => survey.pathOf(name)),
    ],
  };
}

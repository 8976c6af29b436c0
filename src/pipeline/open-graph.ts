import { basename } from 'node:path';
import type { Fst } from '../fst/fst.js';
import { compose } from '../fst/ops/compose/compose.js';
import { labelReachabilityFilter } from '../fst/ops/compose/filters/reachability.js';
import { CachedMatcher } from '../fst/ops/compose/matcher.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { PART_FILE } from '../io/file-names.js';
import { ConstFile } from '../io/openfst/const-file.js';
import type { GraphFolder } from '../targets/folder/graph-folder.js';
import { TARGETS } from '../targets/registry.js';
import type { Target } from '../targets/target.js';
import { DISK } from './disk/disk.js';

const NATIVE_COPY = 'HCLG.hclg';

/**
 * A folder's graph, as one machine or as the two that its decoder composes. The report says which target's it is.
 * A graph in parts is joined. A folder with no report, such as one of Kaldi's, is told by the names of its files.
 */
export async function openGraph(folder: GraphFolder): Promise<PackedFst[]> {
  if (folder.parts) return [trim(folder.parts.graph)];
  const [name, target] = await findGraph(folder);
  return target ? target.open(folder) : [await folder.fst(name)];
}

/** The same graph left in its file, if it is one plain `const` file. The caller must close it. */
export async function openGraphFile(folder: GraphFolder): Promise<ConstFile | undefined> {
  if (folder.parts) return undefined;
  const [name, target] = await findGraph(folder);
  return target && target.files.length > 1 ? undefined : ConstFile.open(DISK, folder.pathOf(name));
}

async function findGraph(folder: GraphFolder): Promise<[name: string, target?: Target]> {
  const built = (await folder.report())?.graph.file;
  if (built === PART_FILE) return [PART_FILE];
  const known = TARGETS.map(({ files }) => files[0]).sort();
  const found = basename(
    folder.pathOf(...known.filter((name) => name === built), ...known, NATIVE_COPY),
    '.gz',
  );
  return [found, TARGETS.find(({ files }) => files[0] === found)];
}

/** The one machine that `openGraph`'s result stands for. A pair is composed on demand, looking ahead as its decoder does. */
export function wholeGraph([first, second]: PackedFst[]): Fst {
  if (!second) return first;
  const filter = labelReachabilityFilter({ pushLabels: true, pushWeights: true });
  return new CachedMatcher(compose(first, second, { filter }));
}

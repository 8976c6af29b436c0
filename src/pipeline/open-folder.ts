import { requireFolder } from '../io/files.js';
import { GraphFolder } from '../targets/folder/graph-folder.js';
import { DISK } from './disk/disk.js';
import { finishSwapIn } from './publish/journal.js';
import { graphFolderOf, voskModelAround } from './publish/placement.js';

/** A graph's folder on disk, or that of a whole Vosk model. A build that died while it published there is finished first. */
export async function openFolder(path: string): Promise<GraphFolder> {
  requireFolder(DISK, path, "a graph's folder");
  for (const folder of new Set([path, voskModelAround(path)?.root ?? path])) await finishSwapIn(folder);
  return new GraphFolder(DISK, graphFolderOf(path));
}

import { homedir } from 'node:os';
import { join } from 'node:path';
import type { CacheOptions } from '../pipeline/cache/store.js';
import { parseBytes } from './option-types.js';

/** `--cache DIR` or `--no-cache`, or else the environment, or else the system's usual place. */
export function cacheOptions(flag: string | false | undefined): CacheOptions | undefined {
  const { HCLG_CACHE, HCLG_CACHE_SIZE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const usual = LOCALAPPDATA || join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  const folder = flag ?? (HCLG_CACHE || join(XDG_CACHE_HOME || usual, 'hclg'));
  if (folder === false || folder === 'off') return undefined;
  return { folder, maxBytes: HCLG_CACHE_SIZE ? parseBytes(HCLG_CACHE_SIZE) : undefined };
}

export const CACHE_FLAG = {
  type: 'string',
  requiresArg: true,
  describe: 'The folder of earlier results; --no-cache uses none',
  defaultDescription: "$HCLG_CACHE, or the user's cache folder",
} as const;

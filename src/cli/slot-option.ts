import type { PartsOptions } from '../pipeline/parts/graph-parts.js';
import { quote } from '../support/text.js';
import { UsageError } from './usage.js';

export const SLOT_FLAG = {
  type: 'string',
  array: true,
  nargs: 1,
  describe: "NAME=DIR fills a separate slot from that part's folder, and NAME=off switches it off",
} as const;

/** Reads settings such as `contact=graph-contact` and `music=off`. */
export function parseSlots(settings: string[] | undefined): PartsOptions['slots'] {
  const entries = settings?.map((setting) => {
    const [, name, folder] = /^(.+?)=(.+)$/s.exec(setting) ?? [];
    if (name) return [name, folder === 'off' ? false : folder];
    // A shell takes $NAME for a variable, and leaves nothing of it.
    throw new UsageError(
      `${quote(setting)} is not NAME=DIR or NAME=off`,
      "Write the slot's name without its $",
    );
  });
  return entries && Object.fromEntries(entries);
}

import { bareName } from '../grammar/junction-labels.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/text.js';

/** Where a separate slot's part lies in its graph's folder. Any system takes the name, and no shell expands it. */
export function slotFolder(slot: string): string {
  const name = bareName(slot).replace(/[^\p{L}\p{N}_-]/gu, (sign) => `%${sign.codePointAt(0)?.toString(16)}`);
  return `slots/${name}`;
}

/** Fails if a part is used inside itself. `slotsOf` names the slots that a part calls; the top one has no name. */
export function requireNoRecursion(slotsOf: (slot?: string) => string[]): void {
  const finished = new Set<string>();
  const visit = (slot: string | undefined, within: string[]): void => {
    for (const inner of slotsOf(slot)) {
      if (within.includes(inner))
        throw new InputError({ cause: `the slot ${quote(inner)} is used inside itself` });
      if (!finished.has(inner)) visit(inner, [...within, inner]);
      finished.add(inner);
    }
  };
  visit(undefined, []);
}

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: ((isMinor?: boolean) => void) | undefined = globalThis.gc;

/**
 * Collects this thread's garbage now. The collector sees a few small objects where there are gigabytes of arrays, and
 * would let them lie.
 *
 * V8 puts `gc` into contexts that are made while a flag is on, so the flag is on only while one is made. Asking through
 * the inspector needs no flag, but takes four times as long, and throws compiled code away.
 */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('globalThis.gc');
    setFlagsFromString('--no-expose-gc');
  }
  collect?.();
  // Arrays are freed in the background. Even a minor collection, which is quick, first waits for that.
  collect?.(true);
}

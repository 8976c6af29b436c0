import { createHash } from 'node:crypto';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const HOST = createHash('sha256').update(hostname()).digest('hex').slice(0, 8);
/** Marks what this process leaves in a folder, so that others can tell when it has died. */
export const OWNER = `${HOST}-${process.pid}`;

const CLAIM = '.hclg-lock-';
/**
 * A lock is held for a few renames, so one this old was left behind.
 * A shorter time could take a stalled build's lock, and a longer one keeps the next build waiting.
 */
const LOCK_EXPIRES_MS = 15_000;
/** A wait this long is no longer two builds taking turns, so the user is told of it. */
const LONG_WAIT_MS = 1000;
/** A process on another host cannot be asked whether it lives. No build takes this long. */
const WORK_EXPIRES_MS = 24 * 60 * 60 * 1000;

/** Whether the process named at the start of `owner` has left `path` for good. */
export function isAbandoned(owner: string, path: string, expiresMs: number = WORK_EXPIRES_MS): boolean {
  const [host, pid] = owner.split('-');
  if (host === HOST && !isRunning(Number(pid))) return true;
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats !== undefined && Date.now() - stats.mtimeMs > expiresMs;
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/**
 * Runs `work` while no other process does so in `folder`. Each one that wants the folder leaves a claim, and
 * goes ahead only if it then sees no other; so a dead holder's claim can be cleared without a race. `onWait` is called
 * once if the turn is slow to come. `work` is synchronous, so builds in one process cannot overlap either.
 */
export async function withLock(folder: string, work: () => void, onWait?: () => void): Promise<void> {
  let tellAt = Date.now() + LONG_WAIT_MS;
  const own = join(folder, `${CLAIM}${OWNER}`);
  try {
    for (writeFileSync(own, ''); hasRival(folder, own); writeFileSync(own, '')) {
      rmSync(own, { force: true });
      if (Date.now() > tellAt) {
        tellAt = Infinity;
        onWait?.();
      }
      await setTimeout(5 + 45 * Math.random());
    }
    work();
  } finally {
    rmSync(own, { force: true });
  }
}

function hasRival(folder: string, own: string): boolean {
  return readdirSync(folder).some((name) => {
    const path = join(folder, name);
    if (!name.startsWith(CLAIM) || path === own) return false;
    if (!isAbandoned(name.slice(CLAIM.length), path, LOCK_EXPIRES_MS)) return true;
    rmSync(path, { force: true });
    return false;
  });
}

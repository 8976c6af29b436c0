/** The candidate that `typed` is most likely a slip for, if any is close. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  const all = [...candidates];
  let best: string | undefined;
  let bestDistance = Math.min(Math.floor(typed.length / 2), 3) + 1;
  for (const candidate of all) {
    if (Math.abs(candidate.length - typed.length) > bestDistance) continue;
    const distance = editDistance([...typed.toLowerCase()], [...candidate.toLowerCase()]);
    if (distance >= bestDistance) continue;
    best = candidate;
    bestDistance = distance;
  }
  return best ?? all.find((candidate) => beginsLike(typed, candidate));
}

/** Whether one is the other cut short, as "vosk" is of "vosk-lookahead". */
function beginsLike(a: string, b: string): boolean {
  return Math.min(a.length, b.length) >= 4 && (a.startsWith(b) || b.startsWith(a));
}

/** The fewest insertions, deletions and substitutions that turn `a` into `b`. */
function editDistance<T>(a: readonly T[], b: readonly T[]): number {
  const row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (const item of a) {
    let diagonal = row[0]++;
    for (let j = 1; j <= b.length; j++) {
      const best = Math.min(row[j] + 1, row[j - 1] + 1, diagonal + (item === b[j - 1] ? 0 : 1));
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row[b.length];
}

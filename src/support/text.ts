const MAX_QUOTED = 80;

/** Control characters and direction overrides, which a terminal would obey instead of showing; and what XML forbids. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** `text` with every character that is not plain text written as an escape. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A user's word or line, made safe and short enough for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text)}"`;
}

/** 1234567 as "1,234,567". `toLocaleString` would load locale data at start-up. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : nouns}`;
}

/** Up to `limit` items, and how many are left out. */
export function someOf(items: readonly string[], limit = 5): string {
  const rest = items.length - limit;
  return items.slice(0, limit).join(', ') + (rest > 0 ? ` and ${grouped(rest)} more` : '');
}

export function formatBytes(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  const value = bytes / 1000 ** power;
  return `${value.toFixed(power > 0 && value < 100 ? 1 : 0)} ${units[power]}`;
}

export function splitWords(text: string): string[] {
  return text.split(/[\t-\r ]+/).filter(Boolean);
}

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

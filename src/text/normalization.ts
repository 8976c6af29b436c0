/** The recipe keys that let a dictionary's spellings differ from the grammar's and the model's. */
export type Normalization = Record<'ignoreCase' | 'normalizeUnicode' | 'stripStress', boolean>;

const DIFFERENCES: Record<keyof Normalization, string> = {
  ignoreCase: 'letter case',
  normalizeUnicode: 'Unicode normalization',
  stripStress: 'stress digits',
};

/** The form in which two spellings are compared. */
export function normalized(text: string, { ignoreCase, normalizeUnicode }: Normalization): string {
  const normal = normalizeUnicode ? text.normalize('NFC') : text;
  return ignoreCase ? normal.toLowerCase() : normal;
}

/**
 * Finds the fewest further keys that would mend the most mismatches, and says so in a sentence.
 * `countMended` tells how many a normalization mends, and `describe` names that many.
 */
export function suggestNormalization(
  current: Normalization,
  countMended: (normalization: Normalization) => number,
  describe: (count: number) => string,
): string | undefined {
  const withKeys = (keys: (keyof Normalization)[]): Normalization => ({
    ...current,
    ...Object.fromEntries(keys.map((key) => [key, true])),
  });
  let needed = (Object.keys(DIFFERENCES) as (keyof Normalization)[]).filter((key) => !current[key]);
  const mended = countMended(withKeys(needed));
  if (mended === 0) return undefined;
  for (const key of needed) {
    const others = needed.filter((other) => other !== key);
    if (countMended(withKeys(others)) === mended) needed = others;
  }
  const differences = needed.map((key) => DIFFERENCES[key]).join(' and ');
  const settings = needed.map((key) => `"lexicon.${key}": true`).join(' and ');
  return `${describe(mended)} only in ${differences}: set ${settings} in the recipe`;
}

export interface WordErrors {
  /** How many words the reference has. */
  words: number;
  errors: number;
  substitutions: number;
  deletions: number;
  insertions: number;
}

export const NO_ERRORS: WordErrors = { words: 0, errors: 0, substitutions: 0, deletions: 0, insertions: 0 };

/** Adds to `before` the fewest edits that turn `reference` into `hypothesis`. O(R H) for their lengths. */
export function countErrors(
  reference: string[],
  hypothesis: string[],
  before: WordErrors = NO_ERRORS,
): WordErrors {
  const plus = (counts: WordErrors, kind: keyof WordErrors): WordErrors => ({
    ...counts,
    errors: counts.errors + 1,
    [kind]: counts[kind] + 1,
  });
  const row = [before];
  for (let j = 0; j < hypothesis.length; j++) row.push(plus(row[j], 'insertions'));
  for (const word of reference) {
    let diagonal = row[0];
    row[0] = plus(row[0], 'deletions');
    for (let j = 1; j < row.length; j++) {
      const options = [
        word === hypothesis[j - 1] ? diagonal : plus(diagonal, 'substitutions'),
        plus(row[j], 'deletions'),
        plus(row[j - 1], 'insertions'),
      ];
      diagonal = row[j];
      row[j] = options.reduce((best, option) => (option.errors < best.errors ? option : best));
    }
  }
  return { ...row[hypothesis.length], words: before.words + reference.length };
}

import { splitWords } from '../../support/text.js';

/** What may stand between a word and its phones: a probability or a factor, Julius's `@-1.5`, `[output]` or `/ipa/`. */
const BEFORE_PHONES = /^([01]|@?[-+]?(\d*\.\d+|\d+\.|[\d.]+e[-+]?\d+)|@[-+]\d+|\[.*|\/.+)$/i;
/** A probability and the three silence columns, of which a factor may be a whole number. */
const NUM_COLUMNS = 4;
const COMMENT = /^(#|;|\/\/)/;

/**
 * The phones of a dictionary that comes with no acoustic model to say what they are: whatever stands where only a phone
 * can. So the 2 of X-SAMPA is a phone, and the 0.5 of a probability is not.
 */
export function phonesUsedIn(text: string): Set<string> {
  const lines = text
    .split('\n')
    .map((line) => splitWords(line.replace(/\s#(\s.*)?$/s, '')))
    .filter((fields) => fields.length > 1 && !COMMENT.test(fields[0]));
  const most = (holds: (fields: string[]) => boolean): boolean =>
    lines.filter(holds).length > lines.length / 2;
  const firstField = most(([word, again]) => word === again) ? 2 : 1;
  const phones = new Set<string>();
  for (const fields of lines) {
    const columns = fields.slice(firstField, firstField + NUM_COLUMNS).map(Number);
    const hasColumns = columns.every(Number.isFinite) && !columns.every(Number.isInteger);
    let field = firstField + (hasColumns ? NUM_COLUMNS : 0);
    while (field < fields.length && BEFORE_PHONES.test(fields[field])) field++;
    for (const phone of fields.slice(field)) phones.add(phone);
  }
  // HTK ends each word with a pause.
  if (most((fields) => /^(sp|sil)$/.test(fields[fields.length - 1])))
    for (const pause of ['sp', 'sil']) phones.delete(pause);
  return phones;
}

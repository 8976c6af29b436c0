/** The text that HTK means by a field, which may be in quotes and have escapes. */
export function htkString(field: string): string {
  return htkUnescaped(/^(["']).+\1$/s.test(field) ? field.slice(1, -1) : field);
}

/** A backslash comes before a character that stands for itself, or before a byte in three octal digits. */
export function htkUnescaped(text: string): string {
  if (!text.includes('\\')) return text;
  const bytes = Buffer.from(text)
    .toString('latin1')
    .replace(/\\(?:([0-3][0-7]{2})|(.))/gs, (_, octal, character) =>
      octal ? String.fromCharCode(Number.parseInt(octal, 8)) : character,
    );
  return Buffer.from(bytes, 'latin1').toString();
}

/** Whether it is one of HTK's usual names for an end of a sentence, or for no word at all. */
export function isHtkMarker(word: string): boolean {
  return /^(<\/?s>|!ENTER|!EXIT|!NULL|!?SENT[-_](START|END))$/.test(word);
}

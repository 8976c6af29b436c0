/** How documents begin. Office and OpenDocument files are zip archives, known by the name of their first member. */
const DOCUMENTS = [
  'PK\x03\x04.{26}(?:.Content_Types.\\.xml|_rels/|docProps/|xl/|word/|mimetypeapplication/vnd\\.oasis)',
  '\xd0\xcf\x11\xe0',
  '\\{\\\\rtf',
  '%PDF-',
];

/** Files that turn up in place of the data, told by how they begin. */
const WRONG_FORMATS: { start: RegExp; cause: string; remedy: string }[] = [
  {
    start: /^(?:\xef\xbb\xbf)?\s*<\?xml\s(?!.*<grammar\s).*<lexicon[\s>]/s,
    cause: 'this is a PLS lexicon, in XML',
    remedy: 'Write each word on a line, with its phones after it and spaces between them',
  },
  {
    start: /^version https:\/\/git-lfs/,
    cause: 'this is a Git LFS pointer, not the data',
    remedy: 'Run `git lfs pull` in its repository',
  },
  {
    start: /^(?:\xef\xbb\xbf)?\s*(?:<\?xml\s[^>]*>\s*)?(?:<!doctype html|<html[\s>]|<head>\s*<)/i,
    cause: 'this is a web page, not the data',
    remedy: 'Download the raw file again',
  },
  {
    // Only SRGS is read as XML, and a comment may hide whether it is that.
    start: /^(?:\xef\xbb\xbf)?\s*<\?xml\s[^>]*>\s*<(?![!?]|(?:\w+:)?grammar)[\w:-]+[\s/>]/,
    cause: "this is XML but not an SRGS grammar, and may be a server's error page",
    remedy: 'Check that it is the right file, or download it again',
  },
  {
    start: new RegExp(`^(?:${DOCUMENTS.join('|')})`, 's'),
    cause: 'this is a spreadsheet or a document (such as .xlsx, .docx, .ods, RTF or PDF), not plain text',
    remedy: 'Save it as CSV or as plain text',
  },
  {
    start: /^Q?blmtI? +\d+( +\d+)+ *\n/,
    cause: "this is a language model in IRSTLM's binary format",
    remedy: 'Convert it to text with `compile-lm --text=yes IN OUT`',
  },
  {
    start: /^(LMINTERPOLATION|LMMACRO|LMCLASS) +\d/,
    cause: 'this is an IRSTLM configuration, which only names language models',
    remedy: 'Use one of the models that it names',
  },
  {
    start: /^SRILM_BINARY_NGRAM_/,
    cause: "this is a language model in SRILM's binary format",
    remedy: 'Convert it to ARPA with `ngram -order N -lm IN -write-lm OUT`',
  },
  {
    start: /^.{4}Darpa Trigram LM/s,
    cause: 'this is a language model in the old Sphinx DMP format',
    remedy: 'Convert it to ARPA with sphinx_lm_convert',
  },
  ...Object.entries({
    zip: 'PK\x03\x04',
    bzip2: 'BZh[1-9]1AY&SY',
    xz: '\xfd7zXZ\x00',
    zstd: '\\(\xb5/\xfd',
  }).map(([format, magic]) => ({
    start: new RegExp(`^${magic}`),
    cause: `this is a ${format} archive`,
    remedy: 'Unpack it first; only gzip is read directly',
  })),
  { start: /^.{257}ustar[ \0]/s, cause: 'this is a tar archive', remedy: 'Unpack it first' },
];

export function identifyWrongFormat(head: Buffer): { cause: string; remedy: string } | undefined {
  const text = head.toString('latin1', 0, 512);
  return WRONG_FORMATS.find(({ start }) => start.test(text));
}

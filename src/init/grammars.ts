import { posix } from 'node:path';
import { SPHINX_TRIE_MAGIC } from '../lm/index.js';
import { choiceNotes, ranked } from './draft.js';
import { depthOf, rowsOf, type Survey } from './survey.js';

/** The kinds of grammar, the preferred first, by their usual names and by how they begin. */
const KINDS = [
  {
    what: 'an n-gram model',
    name: /\.(arpa|lm|lm\.bin|lm\.dmp)$/i,
    content: new RegExp(`^(${SPHINX_TRIE_MAGIC}|mmap lm |\\\\data\\\\\\s+ngram )`, 'm'),
  },
  {
    what: 'a grammar of rules',
    name: /\.(gram|jsgf|fsg|grxml|abnf)$/i,
    content: /^\s*(#JSGF|#ABNF|FSG_BEGIN)|^(\s*<[?!][^>]*>)*\s*<grammar\s/,
  },
  {
    what: 'a list of phrases, by its name',
    name: /(^|[/_.-])(phrases?|commands?|sentences|grammar)([_.-][^/]*)?\.(txt|csv|tsv|json|list)$/i,
  },
];
const LIST = /^[^/]+\.(txt|csv|tsv|list)$/i;
const NO_LIST =
  /^(readme|licen[cs]e|copying|notice|authors|changelog|results|requirements|cmakelists)|(phones|phonemes|words|silence|questions|silprob|tokens|units|labels|vocab|merges)\.txt$/i;
/** PocketSphinx ships an n-gram of phones beside that of words. */
const OF_PHONES = /phone[^/]*\.(lm|arpa)/i;

/** A grammar's file, and the lines that tell why it was taken. */
export interface GrammarChoice {
  path: string;
  notes: string[];
  /** Whether neither its name nor its content says that it is a grammar. */
  isGuess?: boolean;
}

/**
 * The shallowest grammar among the files that `isFree` allows. Of n-gram models side by side it takes the smallest,
 * since the larger ones of a Kaldi or MFA download are for rescoring.
 */
export function chooseGrammar(
  survey: Survey,
  samples: Map<string, string>,
  isFree: (file: string) => boolean,
): GrammarChoice | undefined {
  const files = survey.files.filter(isFree);
  const candidates = files.flatMap((path) => {
    const sample = samples.get(path) ?? '';
    const kind =
      KINDS.find(({ content }) => content?.test(sample)) ??
      KINDS.find(({ name }) => name.test(path.replace(/\.gz$/, '')));
    const bytes = kind && survey.place(path)?.bytes;
    return kind ? [{ path, kind, bytes: bytes ?? 0 }] : [];
  });
  const [best, ...others] = ranked(candidates, ({ path, kind, bytes }) => [
    bytes === 0,
    OF_PHONES.test(posix.basename(path)),
    // Deep in a project, such a name is more often a corpus.
    !kind.content && depthOf(path) > 0,
    depthOf(path),
    KINDS.indexOf(kind),
    bytes,
  ]);
  if (!best) return soleList(files, samples);
  const hasLarger = others.some(
    ({ path, kind, bytes }) =>
      kind === best.kind && depthOf(path) === depthOf(best.path) && bytes > best.bytes,
  );
  const reason =
    best.kind.what + (others.length === 0 ? '' : hasLarger ? ', the smallest' : ', the likeliest');
  const names = others.map(({ path }) => path);
  return { path: best.path, notes: choiceNotes('Grammar', best.path, reason, names) };
}

/** Any text may be a list of phrases, so one is taken for it only if it is alone, at the top, and no table. */
function soleList(files: string[], samples: Map<string, string>): GrammarChoice | undefined {
  const lists = looseTexts(files, samples);
  if (lists.length !== 1) return undefined;
  return {
    path: lists[0],
    isGuess: true,
    notes: choiceNotes('Grammar', lists[0], 'the only text, taken for a list of phrases'),
  };
}

/** Whether a file has the usual name of a closed list, or of another kind of grammar. */
export function isNamedAsGrammar(file: string): boolean {
  return KINDS.some(({ name }) => name.test(file));
}

/** The files at the top that are lines of words, and neither a notice nor a table of symbols. */
export function looseTexts(files: string[], samples: Map<string, string>): string[] {
  return files.filter((file) => {
    const rows = LIST.test(file) && !NO_LIST.test(file) ? rowsOf(samples.get(file) ?? '') : [];
    return rows.some((row) => row.length !== 2 || !/^\d+$/.test(row[1]));
  });
}

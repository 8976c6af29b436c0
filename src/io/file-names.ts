/** The files of a graph folder that more than one command knows. */
export const REPORT_FILE = 'report.json';
export const GRAPH_FILE = 'HCLG.fst';
/** A look-ahead pair: the graph without its grammar, and the grammar. */
export const PAIR_FILES = ['HCLr.fst', 'Gr.fst'];
export const WORDS_FILE = 'words.txt';
export const LABELS_FILE = 'labels.txt';
export const PRONUNCIATIONS_FILE = 'pronunciations.txt';
export const MISSING_WORDS_FILE = 'missing-words.txt';
export const GUESSES_FILE = 'guesses.dict';
export const PHONES_FILE = 'phones.txt';
/** One part of a graph, unless it is in Kaldi's format. */
export const PART_FILE = 'part.fst';
/** In a lang folder with `#nonterm` symbols, the number of the first. */
export const NONTERMINALS_FILE = 'phones/nonterm_phones_offset.int';

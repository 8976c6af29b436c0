import type { Placement } from '../acoustic/index.js';
import type { GuessContext } from '../lexicon/index.js';
import type { Ingredient, Mixing, NgramTrie } from '../lm/index.js';
import type { Text } from '../text/index.js';
import type { Jsgf } from './formats/jsgf.js';
import type { Language } from './word-graph.js';

/** A JSGF or SRGS grammar as it was parsed, with all the grammars that it refers to. */
export interface ParsedRules {
  root: Jsgf;
  grammars: Map<string, Jsgf>;
  /** The rule to start from, if not all the public ones. */
  only: string | undefined;
}

/** What a grammar was made from. `verify` and a second pass ask for this. Other builds keep none of it in memory. */
export interface Origins {
  /** The rules that each acceptor was expanded from. */
  rules: Map<Language, ParsedRules>;
  /** The models and spoken texts of a grammar that was estimated or mixed, and the text that it was tuned on. */
  ingredients?: { all: Ingredient[]; heldOut?: Text };
  mixture?: { tries: NgramTrie[]; mixing: Mixing; mixed: NgramTrie };
  /** An n-gram model before and after each edit. One that the recipe does not ask for changes nothing. */
  edits?: { original: NgramTrie; pruned: NgramTrie; shortened: NgramTrie; added: NgramTrie };
}

/** What reading a grammar needs, and where to note its origins if they are wanted. */
export interface GrammarContext extends GuessContext {
  /** For a part of a graph, the `words.txt` of another part, which its own must extend. */
  wordsBefore?: string;
  origins?: Origins;
  /** Where the graph is published, if it is. */
  placement?: Placement;
  /** Whether the graph is a look-ahead pair. */
  isPair?: boolean;
}

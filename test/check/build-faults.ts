// Faults to put into the build's own code. Each is a recipe and a function that replaces one of the build's.
import { readFileSync } from 'node:fs';
import { vi } from 'vitest';
import * as contract from '../../src/fst/ops/contract-epsilons.js';
import { filterArcs } from '../../src/fst/ops/map-arcs.js';
import * as minimize from '../../src/fst/ops/parallel/minimize.js';
import { trim } from '../../src/fst/ops/trim.js';
import * as additions from '../../src/grammar/additions.js';
import * as grammarReader from '../../src/grammar/formats/all.js';
import * as classGrammar from '../../src/grammar/grammar-fst.js';
import * as ngramGrammar from '../../src/grammar/ngram-fst.js';
import * as ruleGrammar from '../../src/grammar/rules.js';
import * as wordGraph from '../../src/grammar/word-graph.js';
import * as compositions from '../../src/graph/compositions.js';
import * as context from '../../src/graph/context.js';
import * as hmm from '../../src/graph/hmm.js';
import * as selfLoops from '../../src/graph/self-loops.js';
import * as lexicon from '../../src/lexicon/lexicon-fst.js';
import * as vocabulary from '../../src/lexicon/match-words.js';
import * as lexiconSource from '../../src/lexicon/read-lexicon.js';
import * as addWords from '../../src/lm/add-words.js';
import { Distributions } from '../../src/lm/distributions.js';
import * as ngramReader from '../../src/lm/formats/read-ngrams.js';
import * as prune from '../../src/lm/prune.js';
import * as registry from '../../src/targets/registry.js';
import { inProject } from '../helpers/files.js';
import { demoFiles } from '../helpers/graphs.js';

const demoText = (name) => readFileSync(inProject('data/demo', name), 'utf8');
const withExtra = (grammar, files) => ({
  ...demoFiles({ grammar, lexicon: { extra: ['extra.dict'] } }),
  'extra.dict': demoText('extra.dict'),
  ...files,
});
const ADD = [
  { words: 'radio', probability: 0.02 },
  { words: 'fan', boost: 3 },
  { words: 'note', probability: 0.1 },
  { words: 'go left', boost: 2 },
];
const RULES = `#JSGF V1.0; grammar main; import <ways.*>;
public <switch> = turn [the] (/3/ light | /2/ lights | /1/ fan | /0/ radio) (on | off);
public <move> = go <way>+;
public <write> = write <notes> [to $CONTACT];
<notes> = a note | two notes <notes>;
<side> = me too;`;
const WAYS = '#JSGF V1.0; grammar ways; public <way> = [to the] <side>; <side> = /4/ left | right;';
const ruleFiles = (grammar) =>
  withExtra(
    { path: 'main.gram', slots: { $CONTACT: { path: 'contacts.txt' } }, ...grammar },
    { 'main.gram': RULES, 'ways.gram': WAYS, 'contacts.txt': demoText('contacts.txt') },
  );

export const RECIPES = {
  plain: demoFiles({ output: { selfLoopScale: 0.5 } }),
  weighted: {
    ...demoFiles({ lexicon: { silence: { phone: 'SIL', probability: 0.3, endFactorAfterWord: 0.5 } } }),
    'words.dict': demoText('words.dict')
      .replace(/^;.*\n/, '')
      .replace(/^(\S+) +/gm, (_, word) => `${word} ${word.includes('(') ? 0.4 : 1} 0.2 1.3 0.8 `),
  },
  added: withExtra({ add: ADD }),
  pruned: demoFiles({ grammar: { prune: { threshold: 0.005 } } }),
  counted: withExtra({ prune: { ngrams: 60 }, add: ADD }),
  rules: ruleFiles(),
  oneRule: ruleFiles({ rule: 'write' }),
  twoSided: {
    ...demoFiles({ grammar: { path: 'G.txt', sides: 'both' } }),
    'G.txt':
      '0 0 the <eps> 1\n0 1 to N 1\n0 1 two N 2\n0 1 right WAY\n0 1 write DO 3\n1 2 <eps> END\n2 0 go <eps>\n2\n',
  },
  ctc: {
    ...demoFiles({
      lexicon: { path: undefined, spell: true, silence: { phone: '|' } },
      model: { format: 'ctc', path: 'tokens.txt' },
      output: { target: 'wenet', selfLoopScale: undefined },
    }),
    'tokens.txt': demoText('tokens.txt'),
  },
};

const replace = (owner, name, faulty) => () => {
  const real = owner[name];
  vi.spyOn(owner, name).mockImplementation(function (...args) {
    return faulty(real.bind(this), ...args);
  });
};
/** Changes the argument at `index`. */
const given = (owner, name, index, change) =>
  replace(owner, name, (real, ...args) => real(...args.with(index, change(args[index], ...args))));
/** Changes the result, or edits it in place. */
const returning = (owner, name, change) =>
  replace(owner, name, (real, ...args) => {
    const result = real(...args);
    const changed = (value) => change(value, ...args) ?? value;
    return result instanceof Promise ? result.then(changed) : changed(result);
  });
const altered = (object, changes) => Object.create(object, Object.getOwnPropertyDescriptors(changes));
const nudge = (column, at, by) => column.set([column[at] + by], at);

const eachAddition = (change) => given(addWords, 'addWords', 1, (all) => all.flatMap(change));
const addedModel = (edit) => returning(addWords, 'addWords', edit);
const prunedModel = (edit) => returning(prune, 'pruneNgrams', ([trie], original) => edit(trie, original));
const prunedAt = (factor) =>
  replace(prune, 'pruneNgrams', (real, trie, { threshold }) => {
    const [pruned, pruning] = real(trie, { threshold: factor * threshold });
    return [pruned, { ...pruning, threshold }];
  });
const notNormalized = replace(Distributions.prototype, 'normalizeInPlace', () => {});

/** Expands a copy of the rules in which each part has been through `change`. */
const eachPart = (change) =>
  replace(ruleGrammar, 'expandRules', (real, ...args) => {
    const [root, grammars, only] = structuredClone(args);
    const visit = (part) => {
      const inner = { ...part, items: part.items?.map(visit), item: part.item && visit(part.item) };
      return change(inner) || inner;
    };
    for (const { rules } of grammars.values())
      for (const rule of rules.values()) rule.expansion = visit(rule.expansion);
    return real(root, grammars, only);
  });
const editedRules = (edit) =>
  replace(ruleGrammar, 'expandRules', (real, ...args) => {
    const copy = structuredClone(args);
    edit(...copy);
    return real(...copy);
  });
const NOTHING = { kind: 'words', words: [] };
const isOptional = ({ items }) => items?.[1]?.words?.length === 0;
const says = (part, word) => part.words?.[0] === word;

const silence = (changes) =>
  given(lexicon, 'lexiconFst', 0, (own) => ({ ...own, silence: changes && { ...own.silence, ...changes } }));
/** A copy of the pronunciations, with those at the indices that `pick` returns. */
const copied = (all, pick = (entries) => entries) => {
  const entries = [...Array(all.size).keys()];
  return all.select(Int32Array.from(pick(entries)), [...Array(1000).keys()]);
};
const pronunciations = (edit, pick) =>
  given(lexicon, 'lexiconFst', 0, (own) => {
    const copy = copied(own.pronunciations, pick);
    edit(copy);
    return { ...own, pronunciations: copy };
  });
const withoutSecond = (entries) => entries.toSpliced(1, 1);

const model = (changes) => () => {
  const Real = context.ContextTransducer;
  vi.spyOn(context, 'ContextTransducer').mockImplementation(
    class {
      constructor(own, ...rest) {
        // biome-ignore lint/correctness/noConstructorReturn: a mock of a class can only stand in for it so.
        return new Real(altered(own, changes(own)), ...rest);
      }
    },
  );
};
const windows = (change) => model((own) => ({ hmmFor: (window) => own.hmmFor(change(window.slice(), own)) }));
const hmmStates = (change) =>
  given(hmm, 'hmmFst', 0, (C) =>
    altered(C, { model: altered(C.model, { states: C.model.states.map(change) }) }),
  );
const loops = (change) =>
  given(selfLoops, 'addSelfLoops', 2, (states) =>
    states.map((state, i) => ({ ...state, loop: state.loop && change(state.loop, i) })),
  );
const trie = (change) => given(ngramGrammar, 'grammarFst', 0, (own) => ({ ...own, ...change(own) }));
const slots = (change) =>
  given(classGrammar, 'classGrammarFst', 0, (own) => ({
    ...own,
    slots: new Map([...own.slots].map(([name, slot]) => [name, change(slot)])),
  }));
const middleArc = (fst) => fst.numArcs >> 1;
const STAGES = {
  'det-PG': [compositions, 'determinizePG'],
  'det-HCPG': [compositions, 'determinizeHCPGInPlace'],
  'min-HCPG': [minimize, 'parallelMinimizeInPlace'],
  N: [contract, 'contractEpsilonsInPlace'],
};
const STAGE_FAULTS = {
  'rounds its weights': (fst) => fst.weight.set(fst.weight.map((weight) => Math.round(4 * weight) / 4)),
  'loses its final weights': (fst) =>
    fst.finalWeight.set(fst.finalWeight.map((weight) => (weight < Infinity ? 0 : weight))),
};
const ARC_FAULTS = {
  'changes one weight': (fst) => nudge(fst.weight, middleArc(fst), 0.5),
  'loses one arc': (fst) => trim(filterArcs(fst, (arc) => arc !== middleArc(fst))),
};
const inEachStage = (faults) =>
  Object.entries(STAGES).flatMap(([stage, [owner, name]]) =>
    Object.entries(faults).map(([fault, edit]) => [
      `${stage} ${fault}`,
      'plain',
      returning(owner, name, edit),
    ]),
  );

/** For each part of the build: a fault's name, its recipe, and what puts it in. */
export const FAULTS = {
  'adding words': [
    [
      'a boost 1% too high',
      'added',
      eachAddition((one) => (one.boost ? { ...one, boost: 1.01 * one.boost } : one)),
    ],
    ['a boost left out', 'added', eachAddition((one) => (one.boost ? [] : one))],
    ['a boost on another word', 'added', eachAddition((one) => (one.boost ? { ...one, word: 'me' } : one))],
    [
      'a boost on the unigram alone',
      'added',
      replace(addWords, 'addWords', (real, own, all) => {
        const result = real(
          own,
          all.filter((one) => !one.boost),
        );
        nudge(result.logProb, 1 + own.words.indexOf('fan'), Math.log10(3));
        new Distributions(result).normalizeInPlace();
        return result;
      }),
    ],
    ['a new word left out', 'added', eachAddition((one) => (one.word === 'radio' ? [] : one))],
    [
      'a wrong probability',
      'counted',
      eachAddition((one) => (one.word === 'radio' ? { ...one, probability: 0.021 } : one)),
    ],
    [
      "a phrase's boost left out",
      'added',
      eachAddition((one) => (one.word === 'go left' ? { ...one, probability: one.probability / 2 } : one)),
    ],
    [
      'a phrase said backwards',
      'added',
      returning(additions, 'applyAdditions', (_, __, ___, filled) => {
        filled.set('go left', wordGraph.phraseGraph(new Map([['left go', 1]])));
      }),
    ],
    ['no renormalization', 'added', notNormalized],
    ['one wrong back-off weight', 'added', addedModel((own) => nudge(own.logBackoff, 5, 0.01))],
    ['one wrong trigram', 'added', addedModel((own) => nudge(own.logProb, own.word.length - 1, -0.01))],
  ],
  pruning: [
    ['too much pruned', 'pruned', prunedAt(1.2)],
    ['too little pruned', 'pruned', prunedAt(0.8)],
    ['nothing pruned', 'pruned', prunedAt(-1)],
    ['more kept than asked', 'counted', given(prune, 'pruneNgrams', 1, () => ({ ngrams: 70 }))],
    ['fewer kept than asked', 'counted', given(prune, 'pruneNgrams', 1, () => ({ ngrams: 50 }))],
    [
      'histories taken as equally likely',
      'pruned',
      replace(Distributions.prototype, 'probability', (real, history, word) =>
        new Error().stack.split('\n').some((line) => /worthOfNgrams/.test(line)) && history === 0
          ? 0.05
          : real(history, word),
      ),
    ],
    ['old back-off weights', 'pruned', notNormalized],
    ['one wrong back-off weight', 'pruned', prunedModel((own) => nudge(own.logBackoff, 5, 0.01))],
    [
      'one changed n-gram, normalized',
      'pruned',
      prunedModel((own) => {
        nudge(own.logProb, own.firstOfOrder[2], -0.01);
        new Distributions(own).normalizeInPlace();
      }),
    ],
    [
      'an n-gram moved to another word',
      'pruned',
      prunedModel((own) => {
        nudge(own.word, own.firstOfOrder[2], -1);
        new Distributions(own).normalizeInPlace();
      }),
    ],
  ],
  'expanding JSGF': [
    [
      'weights ignored',
      'rules',
      eachPart((part) => part.weights && { ...part, weights: part.weights.map(Math.sign) }),
    ],
    [
      'weights in reverse',
      'rules',
      eachPart((part) => part.weights?.length === 2 && { ...part, weights: part.weights.toReversed() }),
    ],
    [
      'a weight of 0 taken as 0.001',
      'rules',
      eachPart((part) => part.weights && { ...part, weights: part.weights.map((weight) => weight || 0.001) }),
    ],
    [
      'an optional part at a third',
      'rules',
      eachPart((part) => isOptional(part) && { ...part, weights: [1, 2] }),
    ],
    ['an optional part required', 'rules', eachPart((part) => isOptional(part) && part.items[0])],
    ['+ as once', 'rules', eachPart((part) => part.item)],
    [
      '+ as *',
      'rules',
      eachPart((part) => part.item && { kind: 'choice', items: [part, NOTHING], weights: [1, 1] }),
    ],
    [
      'repeats at no cost',
      'rules',
      given(wordGraph.WordGraphBuilder.prototype, 'addPhrase', 2, (cost) => (cost === Math.LN2 ? 0 : cost)),
    ],
    [
      'a sequence in reverse',
      'rules',
      eachPart(
        (part) =>
          part.kind === 'sequence' && says(part.items[0], 'a') && { ...part, items: part.items.toReversed() },
      ),
    ],
    [
      'a word lost',
      'rules',
      eachPart((part) => says(part, 'fan') && { kind: 'choice', items: [], weights: [] }),
    ],
    [
      'recursion cut short',
      'rules',
      editedRules(({ rules }) => rules.get('notes').expansion.items[1].items.pop()),
    ],
    [
      "an import's rule taken from the importer",
      'rules',
      editedRules((root, grammars) => grammars.get('ways').rules.set('side', root.rules.get('side'))),
    ],
    [
      'a private rule made public',
      'rules',
      editedRules(({ rules }) => Object.assign(rules.get('side'), { isPublic: true })),
    ],
    ['a public rule left out', 'rules', editedRules(({ rules }) => rules.delete('move'))],
    ['grammar.rule ignored', 'oneRule', given(ruleGrammar, 'expandRules', 2, () => undefined)],
  ],
  'G and slots': [
    [
      'a two-sided grammar writes another word',
      'twoSided',
      given(classGrammar, 'classGrammarFst', 0, (own) => ({
        ...own,
        main: { ...own.main, written: own.main.written.with(1, 'DO') },
      })),
    ],
    [
      'logarithms in the wrong base',
      'plain',
      trie(({ logProb }) => ({ logProb: logProb.map((value) => value / Math.LN10) })),
    ],
    [
      'back-off weights ignored',
      'plain',
      trie(({ logBackoff }) => ({ logBackoff: logBackoff.map(() => 0) })),
    ],
    ['one wrong bigram', 'plain', trie(({ logProb }) => ({ logProb: logProb.with(30, logProb[30] + 0.1) }))],
    [
      'no back-off arcs',
      'plain',
      returning(ngramGrammar, 'grammarFst', (G, _, __, backOff) =>
        trim(filterArcs(G, (arc) => G.input[arc] !== backOff)),
      ),
    ],
    [
      'two words swapped',
      'plain',
      given(ngramGrammar, 'grammarFst', 1, (labels) => labels.with(3, labels[4]).with(4, labels[3])),
    ],
    [
      "a slot's weights ignored",
      'rules',
      slots((slot) => ({ ...slot, fst: slot.fst.with({ weight: slot.fst.weight.map(() => 0) }) })),
    ],
    [
      "a slot's entry lost",
      'rules',
      slots((slot) => ({ ...slot, fst: trim(filterArcs(slot.fst, (arc) => arc !== 1)) })),
    ],
  ],
  'pronunciations and silence': [
    ['a wrong silence probability', 'plain', silence({ probability: 0.45 })],
    ['a wrong one at the start', 'plain', silence({ startProbability: 0.45 })],
    ['an end factor ignored', 'weighted', silence({ endFactorAfterWord: 1 })],
    ['no silence', 'plain', silence(undefined)],
    ['another phone as silence', 'plain', silence({ phone: 2 })],
    ["words' own silence ignored", 'weighted', pronunciations((all) => all.silence.clear())],
    ['probabilities ignored', 'weighted', pronunciations((all) => all.probability.fill(1))],
    ['a pronunciation dropped from P', 'plain', pronunciations(() => {}, withoutSecond)],
    [
      'one dropped in matching the words',
      'plain',
      returning(vocabulary, 'matchWords', (own) => ({ ...own, sayable: copied(own.sayable, withoutSecond) })),
    ],
    [
      'a word taken for unpronounced',
      'plain',
      returning(vocabulary, 'matchWords', (own) => ({ ...own, labelOf: own.labelOf.with(3, 0) })),
    ],
    ['one wrong phone', 'plain', pronunciations((all) => nudge(all.phones, 4, 1))],
  ],
  'contexts, HMMs and CTC': [
    ['left and right swapped', 'plain', windows((window) => window.reverse())],
    ['no left context', 'plain', windows((window) => window.with(0, 0))],
    ['no right context', 'plain', windows((window) => window.with(2, 0))],
    [
      "another phone's HMM",
      'plain',
      windows((window, { phones }) =>
        window[1] === phones.label('M') ? window.with(1, phones.label('N')) : window,
      ),
    ],
    ['no skips', 'plain', hmmStates((state) => ({ ...state, exits: state.exits.slice(0, 1) }))],
    [
      'exits equally likely',
      'plain',
      hmmStates((state) => ({
        ...state,
        exits: state.exits.map((exit) => ({
          ...exit,
          probability: (1 - state.loop.probability) / state.exits.length,
        })),
      })),
    ],
    ['a wrong transition scale', 'plain', given(hmm, 'hmmFst', 1, () => 0.9)],
    ['a wrong self-loop scale', 'plain', given(selfLoops, 'addSelfLoops', 3, () => 0.45)],
    ['wrong self-loop probabilities', 'plain', loops((loop) => ({ ...loop, probability: 0.5 }))],
    ['one self-loop missing', 'plain', loops((loop, i) => (i === 3 ? undefined : loop))],
    [
      'the other CTC topology',
      'ctc',
      given(compositions, 'composeTopology', 1, (tokens) => ({ ...tokens, isCompact: true })),
    ],
    [
      'another token as the blank',
      'ctc',
      given(compositions, 'composeTopology', 1, (own) => ({ ...own, blank: own.tokens.at(-1) })),
    ],
  ],
  'a whole stage': inEachStage(STAGE_FAULTS),
  'one arc of a stage': inEachStage(ARC_FAULTS),
  'reading the recipe and its files': [
    [
      'n-grams misread',
      'plain',
      returning(ngramReader, 'readNgrams', ({ logProb }) => nudge(logProb, 5, -0.5)),
    ],
    [
      'a JSGF weight misread',
      'rules',
      returning(
        grammarReader,
        'readAnyGrammar',
        ({ rules }) => void rules?.get('notes')?.expansion.weights.fill(2, 1),
      ),
    ],
    [
      'the silence probability misread',
      'plain',
      returning(lexiconSource, 'loadLexicon', ([own, model]) => [
        { ...own, silence: { ...own.silence, probability: 0.4 } },
        model,
      ]),
    ],
    [
      'a scale misread',
      'plain',
      returning(registry, 'settingsOf', (own) => ({ ...own, selfLoopScale: 0.1 })),
    ],
  ],
};

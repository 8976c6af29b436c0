import { acousticFiles, type ModelFiles } from '../acoustic/index.js';
import { FstBuilder } from '../fst/builder.js';
import { ensureSorted } from '../fst/ops/arc-sort.js';
import { filterArcs } from '../fst/ops/map-arcs.js';
import { distinctLabels } from '../fst/ops/properties.js';
import { hasSilentWord } from '../fst/ops/silent-cycles.js';
import { trim } from '../fst/ops/trim.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { TROPICAL } from '../fst/semiring.js';
import {
  classGrammarFst,
  downloadOf,
  type GrammarContext,
  GrammarSymbols,
  hostOf,
  type SecondPass,
  secondPassOfLang,
  secondPassOfRecipeInPlace,
  wantsSecondPass,
  writtenWords,
} from '../grammar/index.js';
import {
  beginSources,
  borrowingWarnings,
  checkLabels,
  isSpoken,
  type Junctions,
  type LangJob,
  mendSilentCycles,
  readLang,
  withGhosts,
} from '../graph/index.js';
import { isReserved } from '../io/reserved-words.js';
import { type LexiconFst, lexiconFst } from '../lexicon/index.js';
import type { Recipe } from '../recipe/schema.js';
import { InputError } from '../support/errors.js';
import { kaldi, voskLookahead } from '../targets/all.js';
import type { Report } from '../targets/folder/report.js';
import { settingsOf, targetOf, targetProblems } from '../targets/registry.js';
import type { OutputContext, OutputPlan, Settings, Target } from '../targets/target.js';
import { cutPart, describePart } from './parts/plan-part.js';
import type { Stages } from './stages.js';
import type { WorkerPool } from './threads/pool.js';

/** All that the formula, the target and the report need, whether it came from a recipe or from a Kaldi lang folder. */
export interface Plan extends OutputPlan {
  readonly target: Target;
  /** What a whole Vosk model needs beside its graph and its second pass. */
  readonly acousticFiles?: ModelFiles;
  /** The phone of optional silence. */
  readonly silence?: string;
  /** Whether some word has no phone, as only a lexicon from elsewhere can have. */
  readonly hasSilentWord?: boolean;
  readonly junctions?: Junctions;
  readonly wordCounts?: Report['words'];
  readonly pruning?: Report['pruning'];
  readonly mixing?: Report['mixing'];
  readonly rescoring?: Report['rescoring'];
}

/** What the phases of one build share. */
export interface BuildContext extends GrammarContext, OutputContext {
  stages: Stages;
  pool: WorkerPool;
}

/** Reads a recipe's files, and makes G and P̃ of them. Nothing after this sees the recipe. */
export async function planRecipe(recipe: Recipe, context: BuildContext): Promise<Plan> {
  const { inputs, stages } = context;
  const target = targetFor(recipe, context);
  const reading = { ...context, isPair: target.composesGrammar };
  const origins = wantsSecondPass(recipe, reading) ? { rules: new Map() } : undefined;
  const [{ grammar: grammarSource, ...lexical }, pendingModel] = await stages.task('read', () =>
    beginSources(recipe, { ...reading, origins }),
  );
  const { coverage } = lexical;
  const { silence } = lexical.lexicon;
  const symbols = new GrammarSymbols(lexical.words);
  const grammar = await stages.sized('G', () =>
    classGrammarFst(grammarSource, lexical.labelOf, symbols, context.pool),
  );
  const secondPass =
    origins &&
    (await stages.task('rescore', () =>
      secondPassOfRecipeInPlace(recipe, grammarSource, writtenWords(grammar, symbols.words), {
        ...reading,
        origins,
      }),
    ));
  // The P̃ of a graph's part needs the whole acoustic model. Any other P̃ is made while a worker still reads the model.
  const modelForPart =
    symbols.junctions.size > 0 ? await stages.task('model', pendingModel.finish) : undefined;
  const cut = modelForPart && cutPart(recipe, modelForPart, lexical.lexicon, symbols, target);
  let lexicon!: LexiconFst;
  stages.fst('P', () => {
    // A decoder that composes G can be given another at run time, with any word of the dictionary. But Vosk rescores such
    // a grammar too, and would crash on a word that the second pass lacks.
    const pronunciations =
      target.composesGrammar && !secondPass ? lexical.all : lexical.lexicon.pronunciations;
    const words = { ...lexical.lexicon, pronunciations, junctionWords: cut?.junctionWords };
    lexicon = lexiconFst(words, symbols.labels, cut?.junctions.phones ?? pendingModel.phones);
    return lexicon.fst;
  });
  const modelSource = cut?.source ?? (await stages.task('model', pendingModel.finish));
  const settings = settingsOf(recipe, modelSource.isChain, target);
  const calls = [...(grammarSource.junctions ?? [])].map(([slot, symbol]) => ({ slot, symbol }));
  const { model } = modelSource;
  inputs.warnings.push(...borrowingWarnings({ ...lexical, model }, recipe.model.path));
  inputs.warnings.push(...(target.warnings?.(model, recipe) ?? []));
  return {
    target,
    secondPass,
    rescoring: describeSecondPass(secondPass),
    acousticFiles: context.placement?.model?.isWhole
      ? await acousticFiles(recipe.model.path, context.placement.model.root, inputs)
      : undefined,
    grammar,
    lexicon,
    model,
    words: symbols.words,
    settings,
    junctions: cut?.junctions,
    part: cut && {
      ...describePart(cut.junctions, calls, modelSource, settings, inputs),
      uses: Object.keys(recipe.grammar.slots ?? {}).filter((name) => grammarSource.slots.has(name)),
      ...recipe.grammar.part,
    },
    tables: { ...lexical, ...modelSource },
    pruning: grammarSource.pruning,
    mixing: grammarSource.mixing,
    silence: silence && model.phones.describe(silence.phone),
    wordCounts: {
      sayable: coverage.numSayable,
      missing: coverage.missing.length,
      lostMass: coverage.lostMass,
    },
  };
}

/** The target `vosk` writes the kind of graph that its model has, and a model that is updated in place comes first. */
function targetFor(recipe: Recipe, context: BuildContext): Target {
  if (!targetOf(recipe).asPair) return targetOf(recipe);
  const download = hostOf(context) ?? downloadOf(recipe, context.inputs);
  const target = targetOf(recipe, download?.hasPair);
  const problems = targetProblems(recipe, target);
  if (problems.length > 0) throw new InputError(...problems);
  return target;
}

function describeSecondPass(pass: SecondPass | undefined): Report['rescoring'] {
  return (
    pass && { ngrams: pass.ngrams.word.length - 1, mixing: pass.mixing, rnnlm: pass.rnnlm !== undefined }
  );
}

/** Takes G and P̃ as they are from a Kaldi lang folder, and checks them against the model. */
export async function planLang(job: LangJob, context: BuildContext): Promise<Plan> {
  const { inputs, stages } = context;
  const { selfLoopScale, transitionScale } = job;
  const target = job.lookahead ? voskLookahead : kaldi;
  const { G, L, source, phones, words, disambig, oov, silence, offset, tables } = await stages.task(
    'read',
    () => readLang(job, context),
  );
  const { model } = source;
  if (source.isChain && selfLoopScale !== 1) {
    inputs.warnings.push({
      file: job.model,
      cause: `this is a chain model, and the self-loop scale is ${selfLoopScale}`,
      remedy: 'Chain models decode best with --self-loop-scale 1.0',
    });
  }
  const isInVocabulary = (arc: number): boolean => !oov.includes(G.output[arc]);
  const grammar = stages.fst('G', () =>
    ensureSorted(mendSilentCycles(useful(G, isInVocabulary), words, job.lang, inputs), 'input'),
  );
  const isNonterminal = (name: string): boolean => offset !== undefined && name.startsWith('#nonterm');
  const isPhone = (label: number): boolean =>
    isSpoken(model, label) || disambig.includes(label) || isNonterminal(phones.describe(label));
  const nonterminals = distinctLabels(grammar.input)
    .map((word) => words.describe(word))
    .filter(isNonterminal);
  const cut = nonterminals.length > 0 ? withGhosts(L, model, phones, offset as number) : undefined;
  const fst = stages.fst('P', () => useful(cut?.fst ?? L, () => true));
  checkLabels(job.lang, grammar, cut ? L : fst, words, phones, isPhone);
  const settings: Settings = {
    target: target.name,
    labels: target.labels,
    selfLoopScale,
    transitionScale,
    selfLoops: true,
    push: 'log',
    fstType: 'const',
    copies: [],
    keep: false,
    ...target.fixed,
  };
  const calls = nonterminals.map((slot) => ({
    slot,
    symbol: (phones.label(slot) ?? 0) - (offset as number),
  }));
  const secondPass = hostOf(context) && (await secondPassOfLang(job, writtenWords(grammar, words), context));
  return {
    target,
    secondPass,
    rescoring: describeSecondPass(secondPass),
    grammar,
    lexicon: { fst, phones: cut?.junctions.phones ?? phones, disambig },
    model,
    words,
    silence,
    hasSilentWord: hasSilentWord(fst, disambig, (word) => isReserved(words.describe(word))),
    tables: { copies: tables },
    settings,
    junctions: cut?.junctions,
    part: cut && describePart(cut.junctions, calls, source, settings, inputs),
  };
}

/** The plan without what the target has no more use for once the formula begins, so that its memory can go. */
export function leanPlan(plan: Plan): Plan {
  const { target } = plan;
  return {
    ...plan,
    grammar: target.composesGrammar ? plan.grammar : new FstBuilder(TROPICAL).build(),
    tables: target.writeTables ? { copies: {} } : plan.tables,
    secondPass: target.writeTables ? undefined : plan.secondPass,
  };
}

/** The states and arcs of `fst` that paths of finite cost can use, through the arcs that pass `keep`. */
function useful(fst: PackedFst, keep: (arc: number) => boolean): PackedFst {
  const isWanted = (arc: number): boolean => fst.weight[arc] !== Infinity && keep(arc);
  let numWanted = 0;
  while (numWanted < fst.numArcs && isWanted(numWanted)) numWanted++;
  return trim(numWanted === fst.numArcs ? fst : filterArcs(fst, isWanted));
}

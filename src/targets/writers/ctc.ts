import { type AcousticModel, type CtcModel, SPACE_TOKEN } from '../../acoustic/index.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import { LABELS_FILE } from '../../io/file-names.js';
import { encodeOpenFst } from '../../io/openfst/write-binary.js';
import type { Recipe } from '../../recipe/schema.js';
import type { Problem } from '../../support/errors.js';
import { quote } from '../../support/text.js';
import { type LabelMeaning, labelTableLines } from '../folder/label-table.js';
import type { CompiledGraph, OutputContext, OutputPlan, WrittenGraph } from '../target.js';
import { writeCopies } from './copies.js';
import { describeGraph } from './hclg.js';

/** sherpa-onnx takes the first of these that it finds for the blank, and its streaming recognizer needs one. */
const SHERPA_BLANKS = ['<blk>', '<eps>', '<blank>'];

type Token = [id: number, name: string];

/** How the files of one CTC decoder differ from those of the others. */
interface CtcFiles {
  file: string;
  /** By default an OpenFst binary. */
  encode?(fst: PackedFst): Iterable<Uint8Array>;
  /** By default `tokens.txt`. */
  tokensFile?: string;
  /** Gives the tokens the names that the decoder looks for. */
  rename?(tokens: Token[], blankId: number): Token[];
}

/** Writes T ∘ N in its decoder's form, with the model's tokens beside it. */
export function writeCtcGraph(
  graph: CompiledGraph,
  plan: OutputPlan,
  context: OutputContext,
  { file, encode, tokensFile = 'tokens.txt', rename }: CtcFiles,
): Promise<WrittenGraph> {
  const { stages, writer } = context;
  const fst = (graph as PackedFst).with({ semiring: TROPICAL });
  const model = plan.model as CtcModel;
  const tokens = [...model.tokens].sort(([a], [b]) => a - b);
  const meanings = tokens.map(
    ([pdf, phone]): LabelMeaning => ({ label: pdf + 1, pdf, phone, state: 0, to: 'end' }),
  );
  const { fstType, aligned } = plan.settings;
  return stages.task('write', async () => {
    await writer.fst(file, encode?.(fst) ?? encodeOpenFst({ fst }, fstType, aligned));
    writer.table(LABELS_FILE, labelTableLines(meanings));
    const lines = (rename?.(tokens, model.blank - 1) ?? tokens).map(([id, name]) => `${name} ${id}`);
    writer.table(tokensFile, lines);
    await writeCopies(file, () => fst, meanings, plan, context);
    return describeGraph({ [file]: fst }, writer);
  });
}

/** For a `decoder` that takes a CTC model's blank to be token 0 without looking. */
export function warnUnlessBlankIsFirst(
  model: AcousticModel,
  recipe: Recipe,
  decoder: string,
  remedy: string,
): Problem[] {
  const { blank, tokens } = model as CtcModel;
  if (blank === 1) return [];
  const cause = `the blank ${quote(tokens.get(blank - 1) as string)} has the id ${blank - 1}, and ${decoder} takes it to be 0`;
  const advice = `${remedy}, or if that is not the blank, set "model.blank"`;
  return [{ file: recipe.model.path, cause, remedy: advice }];
}

/**
 * Renames the space, and the blank if sherpa-onnx would miss it. A token with the blank's new name gets its old one.
 */
export function namedForSherpa(tokens: Token[], blankId: number): Token[] {
  const blank = new Map(tokens).get(blankId) as string;
  const found = SHERPA_BLANKS.find((wanted) => tokens.some(([, name]) => name === wanted));
  const renamed = new Map([[SPACE_TOKEN, ' ']]);
  if (found !== blank) renamed.set(blank, SHERPA_BLANKS[0]).set(SHERPA_BLANKS[0], blank);
  return tokens.map(([id, name]) => [id, renamed.get(name) ?? name]);
}

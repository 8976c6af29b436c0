import { SymbolTable } from '../../fst/symbol-table.js';
import { isFolder } from '../../io/files.js';
import type { Inputs } from '../../io/inputs.js';
import type { ReadContext } from '../../io/read-tasks.js';
import type { Recipe } from '../../recipe/schema.js';
import { InputError } from '../../support/errors.js';
import { quote, someOf } from '../../support/text.js';
import type { AcousticModel, HmmState } from '../acoustic-model.js';
import { alreadyRead, type PendingModel } from '../model-source.js';
import { readTokens, TOKEN_FILES } from './read-tokens.js';
import { findBlank, type TokenTable, USUAL_BLANKS } from './token-table.js';

/** What the CTC topology T needs of a model, as plain data. The tokens and the blank are given as labels. */
export interface CtcTokens {
  tokens: number[];
  blank: number;
  isCompact: boolean;
}

/** A CTC model, seen as monophones of one state each. A token's label is its id + 1. */
export class CtcModel implements AcousticModel {
  /** Every token but the blank, which no word may use. */
  readonly phones = SymbolTable.of([]);
  readonly contextWidth = 1;
  readonly centre = 0;
  readonly typicalHmmLength = 1;
  readonly numPdfs: number;
  readonly states: HmmState[] = [];
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  readonly blank: number;
  private readonly stateOf = new Map<number, number>();

  constructor(
    readonly tokens: Map<number, string>,
    blankId: number,
    readonly isCompact: boolean,
  ) {
    this.blank = blankId + 1;
    for (const [pdf, name] of tokens) {
      const label = pdf + 1;
      if (label === this.blank || name === '<eps>') continue;
      this.phones.add(name, label);
      this.stateOf.set(label, this.states.length);
      const exits = [{ label, pdf, probability: 1, to: 1 }];
      this.states.push({ phone: label, position: 0, hmmLength: 1, exits, loop: undefined });
    }
    this.numPdfs = Math.max(this.phones.nextLabel - 1, this.blank);
    this.asLeftContext = this.asRightContext = new Int32Array(this.numPdfs + 1);
  }

  asTokens(): CtcTokens {
    return { tokens: this.states.map(({ phone }) => phone), blank: this.blank, isCompact: this.isCompact };
  }

  hmmFor(window: Int32Array): number[] {
    return [this.stateOf.get(window[0]) as number];
  }
}

export async function beginCtcModel(
  section: Recipe['model'],
  { inputs }: ReadContext,
): Promise<PendingModel> {
  const path = isFolder(inputs.files, section.path)
    ? inputs.require(section.path, TOKEN_FILES, "The path must name the model's list of tokens")
    : section.path;
  const table = await readTokens(inputs, { ...section, path });
  const blank = chooseBlankInPlace(table, section.blank, path, inputs);
  // Such a table numbers a graph's labels, which are the ids plus 1, so every token would get its neighbour's scores.
  if (table.tokens.get(0) === '<eps>' && blank !== '<eps>') {
    const cause = `it has "<eps>" at id 0 as well as the blank ${quote(blank)}, so it numbers a graph's labels, not the model's outputs`;
    const remedy = `Give the model's own list, such as WeNet's units.txt, or remove "<eps>" and lower each id by 1`;
    throw new InputError({ file: path, cause, remedy });
  }
  const model = new CtcModel(table.tokens, table.idOf.get(blank) as number, section.topology === 'compact');
  return alreadyRead(model);
}

/** Returns the blank's name. If the recipe gives an id that has no token, a token is added to the table for it. */
function chooseBlankInPlace(
  table: TokenTable,
  given: string | number | undefined,
  file: string,
  inputs: Inputs,
): string {
  if (typeof given === 'number') {
    if (table.tokens.has(given)) return table.tokens.get(given) as string;
    const name = USUAL_BLANKS.find((usual) => !table.idOf.has(usual));
    if (given > table.nextId || name === undefined) {
      const cause = `"model.blank" is ${given}, and the last token's id is ${table.nextId - 1}`;
      throw new InputError({ file, cause, remedy: `A blank that follows it is ${table.nextId}` });
    }
    table.add(name, given);
    return name;
  }
  const { blank, rival } = given === undefined ? findBlank(table) : { blank: given, rival: undefined };
  if (blank === undefined || !table.idOf.has(blank)) {
    const cause = `it has no blank token: no ${someOf((given === undefined ? USUAL_BLANKS : [given]).map(quote))}`;
    const remedy = `Give its name or id in "model.blank". If it is not listed and comes last, as in NeMo, that is ${table.nextId}`;
    throw new InputError({ file, cause, remedy });
  }
  if (rival !== undefined) {
    const cause = `the blank is taken to be ${quote(blank)}, but may be ${quote(rival)}: fairseq's models use "<s>", and Hugging Face's "<pad>"`;
    inputs.warnings.push({ file, cause, remedy: 'Set "model.blank" to the token that wins most frames' });
  }
  return blank;
}

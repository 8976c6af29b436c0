import { join } from 'node:path';
import { CtcModel } from '../../acoustic/index.js';
import { EPSILON, type Fst } from '../../fst/fst.js';
import { compose } from '../../fst/ops/compose/compose.js';
import { distinctLabels } from '../../fst/ops/properties.js';
import type { PackedFst } from '../../fst/packed-fst.js';
import { TROPICAL } from '../../fst/semiring.js';
import type { SymbolTable } from '../../fst/symbol-table.js';
import { CtcTopology, type LinkedPart, linkParts, withoutCalls } from '../../graph/index.js';
import { isFolder } from '../../io/files.js';
import { BEGIN, bareName, END, isKaldiCode, REENTER } from '../../io/junction-labels.js';
import { requireNoRecursion, slotFolder } from '../../recipe/parts.js';
import { InputError } from '../../support/errors.js';
import { nearest, quote } from '../../support/text.js';
import { GraphFolder } from '../../targets/folder/graph-folder.js';
import type { LabelMeaning } from '../../targets/folder/label-table.js';
import { DISK } from '../disk/disk.js';
import { openFolder } from '../open-folder.js';
import { type Part, readPart, readPhones, requireSameModel } from './part-folder.js';

/** Where the parts of a graph are. */
export interface PartsOptions {
  /** The folder of each slot's part, or `false` to switch it off. By default it is under `slots/`, where a build puts it. */
  slots?: Record<string, string | false>;
  /** The `phones.txt` that names the slots of Kaldi's parts, if their folders have none. */
  phones?: string;
}

/** A graph in parts, whose slots can be changed between utterances. */
export interface GraphParts {
  /** The graph as the slots now stand, computed as it is searched. One that was taken earlier does not change. */
  readonly graph: Fst;
  /** The words of all the parts so far. A word keeps its number whatever is switched. */
  readonly words: SymbolTable;
  /** Fills a slot from the part in another folder, or with `false` switches it off. If that fails, nothing changes. */
  fill(slot: string, folder: string | false): Promise<void>;
}

/**
 * Returns a graph's parts, to be searched without joining them.
 *
 * Requires the folder of a recipe with a separate slot, or parts in Kaldi's format, all of one model.
 *
 * Cost: linear in the parts' files. Filling a slot costs only its own, unless another is switched off: the parts
 * that call that one are then trimmed.
 *
 * @example
 * await build('data/tiny/parts.json', { out: 'parts' });
 * const parts = await openParts('parts');
 * bestPaths(parts.graph).length; // => 1
 * await parts.fill('$WORD', false);
 * bestPaths(parts.graph).length; // => 0
 */
export async function openParts(top: string, options: PartsOptions = {}): Promise<GraphParts> {
  return Parts.open(await openFolder(top), options);
}

/** `folder` with its slots, if it holds the top part of a graph or is given any. */
export async function withParts(folder: GraphFolder, options: PartsOptions = {}): Promise<GraphFolder> {
  if (folder.parts) return folder;
  const isInParts = Object.keys(options.slots ?? {}).length > 0 || (await folder.report())?.part;
  return isInParts ? new GraphFolder(folder.files, folder.path, await Parts.open(folder, options)) : folder;
}

type Fillings = Map<string, Part | undefined>;

export class Parts implements GraphParts {
  readonly words: SymbolTable;
  /** The part that fills each slot, by the slot's bare name. Their words are numbered as in `words`. */
  private fillings: Fillings = new Map();
  private current: Fst | undefined;

  private constructor(
    readonly top: Part,
    /** A CTC model's parts are of tokens, and its topology goes on after linking. */
    readonly ctc: CtcModel | undefined,
  ) {
    this.words = top.words.copy();
  }

  static async open(folder: GraphFolder, { slots = {}, phones }: PartsOptions): Promise<Parts> {
    const top = await readPart(folder, phones === undefined ? undefined : await readPhones(phones));
    if (top.contexts.has(BEGIN) || top.contexts.has(END)) {
      const remedy = 'Name the graph that uses it';
      throw new InputError({
        file: folder.path,
        cause: "this is a slot's part, which cannot stand alone",
        remedy,
      });
    }
    const parts = new Parts(top, ctcModelOf(top, await folder.labels()));
    await parts.change(slots);
    return parts;
  }

  get graph(): Fst {
    const { ctc } = this;
    this.current ??= ctc
      ? compose(new CtcTopology(ctc.asTokens(), TROPICAL, 0), this.linked())
      : this.linked();
    return this.current;
  }

  /** The slots that are called, directly or through others, each with its part unless it is switched off. */
  get slots(): Fillings {
    const reached: Fillings = new Map(
      [...this.top.calls.values()].map((name) => [name, this.fillings.get(name)]),
    );
    for (const part of reached.values())
      for (const name of part?.calls.values() ?? []) reached.set(name, this.fillings.get(name));
    return reached;
  }

  /** The top part and those of `slots`. */
  get all(): Part[] {
    return [this.top, ...this.slots.values()].filter((part) => part !== undefined);
  }

  fill(slot: string, folder: string | false): Promise<void> {
    return this.change({ [slot]: folder });
  }

  /** The parts joined on demand, and for a CTC model still without its topology. */
  linked(): Fst {
    const machineOf = ({ fst, calls, code }: Part): PackedFst =>
      withoutCalls(
        fst,
        code,
        [...calls].flatMap(([symbol, name]) => (this.fillings.get(name) ? [] : symbol)),
      );
    const linked = new Map(
      this.all.map((part): [Part, LinkedPart] => [part, { fst: machineOf(part), slots: new Map() }]),
    );
    for (const [{ calls }, { slots }] of linked) {
      for (const [symbol, name] of calls) {
        const callee = linked.get(this.fillings.get(name) as Part);
        if (callee) slots.set(symbol, callee);
      }
    }
    return linkParts(linked.get(this.top) as LinkedPart, this.top.code);
  }

  private async change(slots: NonNullable<PartsOptions['slots']>): Promise<void> {
    const given = new Map(Object.entries(slots).map(([slot, folder]) => [bareName(slot), folder]));
    const fillings = new Map(this.fillings);
    const called = new Set([...this.top.calls.values(), ...fillings.keys()]);
    for (const name of called) {
      if (given.has(name) || !fillings.has(name)) fillings.set(name, await this.read(name, given.get(name)));
      for (const inner of fillings.get(name)?.calls.values() ?? []) called.add(inner);
    }
    const stranger = [...given.keys()].find((name) => !called.has(name));
    if (stranger !== undefined) {
      const remedy = `Did you mean ${quote(nearest(stranger, called) ?? [...called][0] ?? '')}?`;
      throw new InputError({
        file: this.top.folder.path,
        cause: `it has no separate slot ${quote(stranger)}`,
        remedy,
      });
    }
    requireNoRecursion((name) => [
      ...((name === undefined ? this.top : fillings.get(name))?.calls.values() ?? []),
    ]);
    for (const caller of [this.top, ...fillings.values()]) if (caller) requireContexts(caller, fillings);
    this.fillings = fillings;
    this.current = undefined;
  }

  private async read(name: string, given: string | false | undefined): Promise<Part | undefined> {
    if (given === false) return undefined;
    const { top, words } = this;
    const file = given ?? join(top.folder.path, slotFolder(name));
    if (given === undefined && !isFolder(DISK, file)) {
      const remedy = `Name its folder with --slot ${name}=DIR, or switch it off with --slot ${name}=off`;
      throw new InputError({
        file: top.folder.path,
        cause: `there is no part for its slot ${quote(name)}`,
        remedy,
      });
    }
    const part = await readPart(await openFolder(file), top.phones);
    requireSameModel(part, top);
    if (!part.contexts.has(BEGIN)) {
      const remedy = `Name a folder under slots/, or a graph whose grammar begins with #nonterm_begin`;
      throw new InputError({
        file,
        cause: 'this is the top part of a graph, and cannot fill a slot',
        remedy,
      });
    }
    const newLabel = new Int32Array(part.words.nextLabel);
    for (const label of distinctLabels(part.fst.output)) {
      const word = part.words.symbol(label);
      if (word === undefined)
        throw new InputError({ file, cause: `it writes the label ${label}, which its words.txt lacks` });
      if (label !== EPSILON) newLabel[label] = words.add(word);
    }
    return { ...part, fst: part.fst.with({ output: part.fst.output.map((label) => newLabel[label]) }) };
  }
}

/** Kaldi's parts are entered after the phones that their dictionary lists. Any other would silently lose its paths. */
function requireContexts(caller: Part, fillings: Fillings): void {
  for (const [symbol, name] of isKaldiCode(caller.code) ? caller.calls : []) {
    const callee = fillings.get(name);
    if (!callee) continue;
    for (const [from, wayOut, to, wayIn] of [
      [caller, symbol, callee, BEGIN],
      [callee, END, caller, REENTER],
    ] as const) {
      const phone = [...(from.contexts.get(wayOut) ?? [])].find((one) => !to.contexts.get(wayIn)?.has(one));
      if (phone === undefined) continue;
      const cause = `it cannot be entered after the phone ${quote(from.phones?.describe(phone) ?? String(phone))}, with which ${from.folder.path} can leave`;
      throw new InputError({
        file: to.folder.path,
        cause,
        remedy: 'Make both lang folders with the same left_context_phones.txt',
      });
    }
  }
}

function ctcModelOf({ report }: Part, meanings: LabelMeaning[] = []): CtcModel | undefined {
  const blank = meanings.find(({ phone }) => phone === report?.settings.blank);
  const tokens = new Map(meanings.map(({ label, phone }) => [label - 1, phone]));
  return blank && new CtcModel(tokens, blank.label - 1, report?.part?.model.topology === 'compact');
}

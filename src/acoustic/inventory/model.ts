import { SymbolTable } from '../../fst/symbol-table.js';
import type { ReadContext } from '../../io/read-tasks.js';
import type { Recipe } from '../../recipe/schema.js';
import { median } from '../../support/arrays.js';
import { ABSENT } from '../../support/hash.js';
import { SequenceTable } from '../../support/sequence-table.js';
import { type AcousticModel, type HmmState, HmmStates, type Topology } from '../acoustic-model.js';
import { alreadyRead, type PendingModel } from '../model-source.js';
import { EDGE, type Inventory, type InventoryRule, readInventory } from './read-inventory.js';

interface Pattern {
  rule: InventoryRule;
  window: (Set<number> | undefined)[];
}

export async function beginInventoryModel(
  section: Recipe['model'],
  { inputs }: ReadContext,
): Promise<PendingModel> {
  const inventory = await inputs.read('model', section.path, readInventory, section.encoding);
  return alreadyRead(new InventoryModel(inventory));
}

/** A model from our plain-text inventory. A context takes the most specific line that matches it. */
export class InventoryModel implements AcousticModel {
  readonly phones: SymbolTable;
  readonly contextWidth: number;
  readonly centre: number;
  readonly numPdfs: number;
  readonly typicalHmmLength: number;
  readonly asLeftContext: Int32Array;
  readonly asRightContext: Int32Array;
  private readonly hmmStates = new HmmStates();
  private readonly edge: number;
  private readonly variants = new Map<Topology, number>();
  /** Most lines of a large inventory name one exact context, so those are hashed. Only the patterns are tried in turn. */
  private readonly exactWindows = new SequenceTable();
  private readonly exactRules: InventoryRule[] = [];
  private readonly patternsOfPhone: Pattern[][];

  constructor({ left, right, edge, rules }: Inventory) {
    this.phones = SymbolTable.of(rules.map(({ phone }) => phone));
    this.contextWidth = left + 1 + right;
    this.centre = left;
    this.asLeftContext = Int32Array.from({ length: this.phones.size }, (_, phone) => phone);
    this.asRightContext = this.asLeftContext;
    this.numPdfs = 1 + rules.reduce((last, { pdfs }) => Math.max(last, ...pdfs.flat()), 0);
    this.typicalHmmLength = median(rules.map(({ pdfs }) => pdfs.length));
    this.edge = edge === undefined ? 0 : (this.phones.label(edge) ?? 0);
    this.patternsOfPhone = Array.from({ length: this.phones.size }, () => []);
    const label = (phone: string): number =>
      phone === EDGE ? this.edge : (this.phones.label(phone) as number);
    for (const rule of rules.toSorted(mostSpecificFirst)) {
      if (!this.variants.has(rule.topology)) this.variants.set(rule.topology, this.variants.size);
      const window = rule.window.map((phones) => phones?.map(label));
      if (window.every((phones) => phones?.length === 1)) {
        this.exactRules[this.exactWindows.intern(window.flat() as number[])] ??= rule;
      } else {
        const sets = window.map((phones) => phones && new Set(phones));
        this.patternsOfPhone[label(rule.phone)].push({ rule, window: sets });
      }
    }
  }

  get states(): readonly HmmState[] {
    return this.hmmStates.list;
  }

  hmmFor(window: Int32Array): number[] {
    const { topology, pdfs } = this.ruleFor(window.map((phone) => phone || this.edge));
    const variant = this.variants.get(topology);
    return pdfs.map(([pdf, loopPdf], position) =>
      this.hmmStates.intern(window[this.centre], position, pdf, loopPdf, topology, variant),
    );
  }

  private ruleFor(window: Int32Array): InventoryRule {
    const exact = this.exactWindows.find(window);
    if (exact !== ABSENT) return this.exactRules[exact];
    const matches = (pattern: Pattern): boolean =>
      pattern.window.every((phones, i) => phones?.has(window[i]) ?? true);
    // The reader has made sure that each phone has a line for any context.
    return (this.patternsOfPhone[window[this.centre]].find(matches) as Pattern).rule;
  }
}

/** Fewest wildcards, then fewest classes, then the earliest line. */
function mostSpecificFirst(a: InventoryRule, b: InventoryRule): number {
  const wildcards = ({ window }: InventoryRule): number => window.filter((phones) => !phones).length;
  const classes = ({ window }: InventoryRule): number =>
    window.filter((phones) => phones && phones.length > 1).length;
  return wildcards(a) - wildcards(b) || classes(a) - classes(b) || a.line - b.line;
}

import { arcSort } from '../fst/ops/arc-sort.js';
import { fromRegex } from '../fst/ops/regular/from-regex.js';
import { rewriteRule } from '../fst/ops/regular/rewrite-rule.js';
import { transduce } from '../fst/ops/regular/transduce.js';
import { totalWeight } from '../fst/ops/shortest-distance.js';
import { topologicalOrder } from '../fst/ops/topological-order.js';
import type { PackedFst } from '../fst/packed-fst.js';
import { PROBABILITY } from '../fst/semiring.js';
import type { SymbolTable } from '../fst/symbol-table.js';
import { InputError } from '../support/errors.js';
import { grouped, quote } from '../support/text.js';
import type { RuleLine } from './read-rules.js';

/** One way to say a pronunciation, and its share of all. */
export interface Variant {
  phones: number[];
  share: number;
}

/** A judgement: twelve optional places in one word are surely a mistake, and the graph grows with each. */
const MAX_VARIANTS = 4096;

/** A rewrite rule over phones, whose outcomes have probabilities. */
export class PhoneRule {
  /** Whether it has changed any pronunciation yet. */
  hasApplied = false;
  private readonly fst: PackedFst;

  constructor(rule: RuleLine, phones: SymbolTable) {
    const { direction, probability } = rule;
    const compile = (rewriting: number): PackedFst =>
      rewriteRule(rule, phones, {
        direction,
        semiring: PROBABILITY,
        optional: { rewriting, keeping: 1 - probability },
      });
    // The first compilation finds any mistake in the rule's parts, and words it best.
    compile(probability);
    const written = fromRegex(rule.to, { inputSymbols: phones, semiring: PROBABILITY });
    const total = topologicalOrder(written) ? totalWeight(written) : Infinity;
    if (!(total > 0 && total < Infinity) || written.weight.some((weight) => weight < 0))
      throw new InputError({
        cause: `${quote(rule.to)} must stand for a finite list of strings, with weights above 0`,
      });
    // The alternatives that it writes share its probability.
    this.fst = arcSort(compile(probability / total), 'input');
  }

  /** What becomes of the variants. Where matches of several lengths begin at one place, they share alike. */
  apply(variants: Variant[]): Variant[] {
    const results = new Map<string, Variant>();
    for (const { phones, share } of variants) {
      const outcomes: Variant[] = [];
      transduce(this.fst, phones, (output, weight) => {
        if (outcomes.push({ phones: [...output], share: weight }) + results.size > MAX_VARIANTS)
          throw new InputError({ cause: `the rules give more than ${grouped(MAX_VARIANTS)} pronunciations` });
      });
      const total = outcomes.reduce((sum, outcome) => sum + outcome.share, 0);
      for (const outcome of outcomes) {
        const key = outcome.phones.join();
        this.hasApplied ||= key !== phones.join();
        const sofar = results.get(key)?.share ?? 0;
        results.set(key, { phones: outcome.phones, share: sofar + (share * outcome.share) / total });
      }
    }
    return [...results.values()];
  }
}

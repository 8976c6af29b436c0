import type { Diagnostics } from '../../io/diagnostics.js';
import { isReserved } from '../../io/reserved-words.js';
import { MAX_PHONE_LABEL } from '../../io/symbols.js';
import { quote } from '../../support/text.js';

/** A CTC model's tokens, and what its files say of them. */
export class TokenTable {
  /** Each token by its id, which is its column in the model's output. Ids may have gaps. */
  readonly tokens = new Map<number, string>();
  readonly idOf = new Map<string, number>();
  /** The blank and the word separator, where the model's files declare them. */
  blank?: string;
  separator?: string;
  /** Which part of a multilingual vocabulary this is. */
  language?: string;

  constructor(
    readonly form: 'ids' | 'list' | 'sentencepiece' | 'fairseq' | 'json',
    private readonly diagnostics: Diagnostics,
  ) {}

  /** The id after the last. */
  get nextId(): number {
    let next = 0;
    for (const id of this.tokens.keys()) next = Math.max(next, id + 1);
    return next;
  }

  add(name: string, id: number, line?: number): void {
    const other = this.tokens.get(id);
    if (id >= MAX_PHONE_LABEL) {
      this.diagnostics.error(line, `the id of ${quote(name)} is not below ${MAX_PHONE_LABEL}`);
    } else if (other !== undefined) {
      this.diagnostics.error(line, `${quote(name)} has the same id as ${quote(other)}`);
    } else if (this.idOf.has(name)) {
      this.diagnostics.error(line, `${quote(name)} is listed with two ids`);
    } else if (name === '<eps>' || !isReserved(name)) {
      // icefall lists its disambiguation symbols too, which the model does not score.
      this.tokens.set(id, name);
      this.idOf.set(name, id);
    }
  }
}

import type { PackedFst } from '../../fst/packed-fst.js';
import { int32 } from '../../io/openfst/fields.js';
import { encodeOpenFst } from '../../io/openfst/write-binary.js';

const VERSION = 1;

/**
 * The file that Kaldi's `make-grammar-fst` writes, and its grammar decoders read: the top part, and each slot's after
 * the number of its `#nonterm` symbol in `phones.txt`.
 */
export function* encodeGrammarFst(
  offset: number,
  top: PackedFst,
  slots: Map<number, PackedFst>,
): Generator<Uint8Array> {
  // Kaldi writes an integer's size before it.
  const integer = (value: number): Buffer => Buffer.concat([Buffer.of(4), int32(value)]);
  yield Buffer.concat([Buffer.from('\0B<GrammarFst> '), ...[VERSION, slots.size, offset].map(integer)]);
  yield* encodeOpenFst({ fst: top }, 'const');
  for (const [symbol, fst] of slots) {
    yield integer(symbol);
    yield* encodeOpenFst({ fst }, 'const');
  }
  yield Buffer.from('</GrammarFst> ');
}

import type { Fst } from './fst.js';
import type { PackedFst } from './packed-fst.js';
import type { SymbolTable } from './symbol-table.js';

/** A machine together with the names of its labels, as files hold it. */
export interface LabelledFst<T extends Fst = PackedFst> {
  fst: T;
  inputSymbols?: SymbolTable;
  outputSymbols?: SymbolTable;
}

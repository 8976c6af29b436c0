import type { LabelledFst } from '../fst/packed-fst.js';
import type { InputFile } from './input-file.js';
import { NATIVE_MAGIC } from './native-magic.js';
import { readOpenFst } from './openfst/read-binary.js';

export interface FstFile extends LabelledFst {
  /** An OpenFst type, or "hclg" for our own format. */
  type: string;
  provenance?: Record<string, unknown>;
}

/** Reads an OpenFst binary or one of our own files, telling them apart by their content. */
export async function readFst(file: InputFile): Promise<FstFile> {
  if (!file.startsWith(NATIVE_MAGIC)) return readOpenFst(file);
  const { readNative } = await import('./native.js');
  return { ...(await readNative(file)), type: 'hclg' };
}

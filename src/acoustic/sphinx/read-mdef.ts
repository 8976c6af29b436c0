import { ByteCursor } from '../../io/byte-cursor.js';
import type { InputFile } from '../../io/input-file.js';
import { readBinaryMdef } from './binary-mdef.js';
import type { ModelDefinition } from './mdef.js';
import { readTextMdef } from './text-mdef.js';

export async function readMdef(file: InputFile): Promise<ModelDefinition> {
  const isBinary = file.startsWith('BMDF') || file.startsWith('FDMB');
  return isBinary ? readBinaryMdef(new ByteCursor(await file.bytes(), file.diagnostics)) : readTextMdef(file);
}

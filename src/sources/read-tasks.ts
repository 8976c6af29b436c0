import { type GrammarOptions, readAnyGrammar } from '../formats/grammar/read-grammar.js';
import type { InputFile } from '../formats/input/input-file.js';
import { Inputs } from '../formats/input/inputs.js';
import { readTree } from '../formats/kaldi/read-tree.js';
import { cachedReading } from '../cache/cached-reading.js';
import type { CacheOptions } from '../cache/store.js';
import { writeStatesAndMeasure } from '../targets/common/write-states.js';

export interface ReadRequest extends GrammarOptions {
  role: string;
  path: string;
  encoding?: string;
  cache?: CacheOptions;
}

export interface FileRead<T> extends Pick<Inputs, 'records' | 'warnings'> {
  value: T;
}

function reading<T>(
  reader: (file: InputFile, request: ReadRequest) => Promise<T>,
): (request: ReadRequest) => Promise<FileRead<T>> {
  return async (request) => {
    const { role, path, encoding } = request;
    const inputs = new Inputs();
    return { value: await inputs.read(role, path, (file) => reader(file, request), encoding), ...inputs };
  };
}

/** Tells `inputs` of a file that was read elsewhere. */
export function absorb<T>({ value, records, warnings }: FileRead<T>, inputs: Inputs): T {
  inputs.records.push(...records);
  inputs.warnings.push(...warnings);
  return value;
}

/** The work that a helper can take on: functions from plain data to plain data. */
export const ERRANDS = {
  readGrammar: reading(readAnyGrammar),
  readTree: cachedReading(reading(readTree)),
  writeStatesAndMeasure,
};

export type Errand = keyof typeof ERRANDS;

import { Inputs, type Reader } from '../../formats/input/inputs.js';
import { readTree } from '../../formats/kaldi/tree.js';
import { readNgrams } from '../../formats/ngram/read-ngrams.js';
import { writeStatesAndMeasure } from './write-states.js';

export interface ReadRequest {
  role: string;
  path: string;
  encoding?: string;
}

export interface FileRead<T> extends Pick<Inputs, 'records' | 'warnings'> {
  value: T;
}

function reading<T>(reader: Reader<T>): (request: ReadRequest) => Promise<FileRead<T>> {
  return async ({ role, path, encoding }) => {
    const inputs = new Inputs();
    return { value: await inputs.read(role, path, reader, encoding), ...inputs };
  };
}

/** The work that a helper can take on: functions from plain data to plain data. */
export const ERRANDS = {
  readNgrams: reading(readNgrams),
  readTree: reading(readTree),
  writeStatesAndMeasure,
};

export type Errand = keyof typeof ERRANDS;

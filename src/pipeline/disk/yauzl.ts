// yauzl is CommonJS, which a program that bundles hclg as an ES module could not load. The build therefore replaces
// this file by an ES module with yauzl inside it.
import yauzl from 'yauzl';

export const { fromRandomAccessReader, getFileNameLowLevel, RandomAccessReader } = yauzl;

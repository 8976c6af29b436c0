// One line for each decoder. The recipe's schema, the build and the commands that open a graph all go by this list.
export { k2 } from './k2.js';
export { kaldi } from './kaldi.js';
export { pdf } from './pdf.js';
export { sherpa } from './sherpa.js';
export { vosk, voskLookahead } from './vosk.js';
export { wenet } from './wenet.js';

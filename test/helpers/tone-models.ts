// Acoustic models with known outputs: each unit is a pure tone, and its score is the energy of that tone's mel bin.
import { kaldiModel } from './kaldi-files.js';
import { seeds } from './random.js';
import { windowsOf } from './systems.js';

export const RATE = 16_000;
export const NUM_BINS = 23;
const binOf = (unit) => 5 + 4 * unit;
const mel = (hertz) => 1127 * Math.log(1 + hertz / 700);
const pitchOf = (unit) =>
  700 * (Math.exp((mel(20) + ((binOf(unit) + 1) * (mel(7600) - mel(20))) / (NUM_BINS + 1)) / 1127) - 1);

/** A fifth of a second for each unit. */
export const tones = (units) =>
  Float32Array.from(
    units.flatMap((unit) =>
      seeds(RATE / 5).map((at) => 0.3 * Math.sin((2 * Math.PI * pitchOf(unit) * at) / RATE)),
    ),
  );

const selector = (unit) => seeds(NUM_BINS).map((bin) => +(bin === binOf(unit)));

/** The files of a Vosk model but for its graph: triphones, each with a distribution of its own, and one affine layer. */
export function voskModelFiles(phones) {
  const topology = [[0, 1].map((to) => ({ to, probability: 0.5 }))];
  const windows = windowsOf(phones, 1, 1);
  const hmms = new Map(windows.map((window, pdf) => [window.join(' '), { topology, pdfs: [[pdf, pdf]] }]));
  const { files } = kaldiModel({ phones, left: 1, right: 1, hmms, isChain: true }, false);
  const rows = windows.map(([, phone]) => selector(phones.indexOf(phone)).join(' '));
  const network = [
    `input-node name=input dim=${NUM_BINS}`,
    'component-node name=pick component=pick input=input',
    'output-node name=output input=pick objective=linear',
    '',
    `<NumComponents> 1 <ComponentName> pick <FixedAffineComponent> <LinearParams> [\n${rows.join('\n')} ]`,
    `<BiasParams> [ ${'0 '.repeat(rows.length)}]`,
    '</FixedAffineComponent> </Nnet3> <LeftContext> 0 <RightContext> 0 <Priors> [ ]\n',
  ];
  return {
    'model/am/tree': files['model/tree'],
    'model/am/phones.txt': files['model/phones.txt'],
    'model/am/final.mdl': `${files['model/final.mdl']}\n${network.join('\n')}`,
    'model/conf/model.conf':
      '--acoustic-scale=1.0\n--frame-subsampling-factor=3\n--beam=30\n--endpoint.silence-phones=1\n',
    'model/conf/fbank.conf': `--num-mel-bins=${NUM_BINS}\n--high-freq=7600\n--dither=0\n`,
  };
}

const varint = (value) => (value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))]);
/** A protocol-buffer message from pairs of a field's number and a number, a string or bytes. */
const message = (...fields) =>
  Buffer.concat(
    fields.flatMap(([field, value]) =>
      typeof value === 'number'
        ? [Buffer.of(...varint(8 * field), ...varint(value))]
        : [Buffer.of(...varint(8 * field + 2), ...varint(Buffer.byteLength(value))), Buffer.from(value)],
    ),
  );

/** An ONNX model of one matrix product, in the form that sherpa-onnx calls `tdnn`. */
export function onnxModel(numTokens) {
  const FLOAT = 1;
  const weights = Float32Array.from(
    seeds(NUM_BINS).flatMap((bin) => seeds(numTokens).map((unit) => selector(unit)[bin])),
  );
  const tensor = (name, width) => {
    const shape = message(
      ...[
        [2, 'batch'],
        [2, 'frames'],
        [1, width],
      ].map((dimension) => [1, message(dimension)]),
    );
    return message([1, name], [2, message([1, message([1, FLOAT], [2, shape])])]);
  };
  const graph = message(
    [1, message([1, 'features'], [1, 'weights'], [2, 'scores'], [4, 'MatMul'])],
    [2, 'tones'],
    [5, message([1, NUM_BINS], [1, numTokens], [2, FLOAT], [8, 'weights'], [9, Buffer.from(weights.buffer)])],
    [11, tensor('features', NUM_BINS)],
    [12, tensor('scores', numTokens)],
  );
  const property = (key, value) => [14, message([1, key], [2, value])];
  return message(
    [1, 8],
    [7, graph],
    [8, message([2, 13])],
    property('model_type', 'tdnn'),
    property('vocab_size', String(numTokens)),
  );
}

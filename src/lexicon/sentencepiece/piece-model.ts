import type { IField } from 'protobufjs';
import type { InputFile } from '../../io/input-file.js';

/** The values of `ModelProto.SentencePiece.Type` that matter to encoding. */
export const PIECE_TYPE = { normal: 1, unknown: 2, userDefined: 4, unused: 5, byte: 6 };
const ALGORITHMS = ['unigram', 'bpe', 'word', 'char'] as const;

/** One entry of a SentencePiece vocabulary. */
export interface Piece {
  piece: string;
  score: number;
  type: number;
}

/** What a SentencePiece `.model` says about cutting text. */
export interface PieceModel {
  algorithm: (typeof ALGORITHMS)[number];
  pieces: Piece[];
  /** Whether a character that no piece has is written as its UTF-8 bytes. */
  byteFallback: boolean;
  treatWhitespaceAsSuffix: boolean;
  /** The compiled normalization rules, which may be none. */
  precompiledCharsmap: Buffer;
  addDummyPrefix: boolean;
  removeExtraWhitespaces: boolean;
  escapeWhitespaces: boolean;
}

const field = (id: number, type: string, usual?: unknown) => ({ id, type, options: { default: usual } });
const message = (fields: Record<string, IField>) => ({ edition: 'proto2', fields });

/** The fields of `sentencepiece_model.proto` that are read. */
const MESSAGES = {
  Model: message({
    pieces: { id: 1, type: 'Piece', rule: 'repeated' },
    trainer: { id: 2, type: 'Trainer' },
    normalizer: { id: 3, type: 'Normalizer' },
  }),
  Piece: message({
    piece: field(1, 'string', ''),
    score: field(2, 'float', 0),
    type: field(3, 'int32', PIECE_TYPE.normal),
  }),
  Trainer: message({
    modelType: field(3, 'int32', 1),
    treatWhitespaceAsSuffix: field(24, 'bool', false),
    byteFallback: field(35, 'bool', false),
  }),
  Normalizer: message({
    precompiledCharsmap: { id: 2, type: 'bytes' },
    addDummyPrefix: field(3, 'bool', true),
    removeExtraWhitespaces: field(4, 'bool', true),
    escapeWhitespaces: field(5, 'bool', true),
  }),
};

/** Reads the `.model` that `spm_train` writes. */
export async function readPieceModel(file: InputFile): Promise<PieceModel> {
  const { default: protobuf } = await import('protobufjs/light.js');
  const type = protobuf.Root.fromJSON({ nested: MESSAGES }).lookupType('Model');
  const bytes = await file.bytes();
  const refuse = (): never =>
    file.diagnostics.fatal(
      undefined,
      'this is not a SentencePiece model, or it is cut short',
      'Name the .model file that spm_train wrote, not its .vocab',
    );
  let decoded: ReturnType<typeof type.toObject>;
  try {
    decoded = type.toObject(type.decode(bytes), { defaults: true });
  } catch {
    return refuse();
  }
  const { pieces, trainer, normalizer } = decoded;
  const algorithm = ALGORITHMS[trainer?.modelType - 1];
  if (!algorithm || !normalizer || pieces.some(({ piece }: Piece) => piece === '')) refuse();
  const precompiledCharsmap = Buffer.from(normalizer.precompiledCharsmap);
  const { length } = precompiledCharsmap;
  if (length > 0 && (length < 8 || precompiledCharsmap.readUInt32LE(0) + 4 > length)) refuse();
  return { algorithm, pieces, ...trainer, ...normalizer, precompiledCharsmap };
}

import { pack, unpack } from 'msgpackr';
import * as z from 'zod';
import { type Codecs, sha256Of } from '../io/files.js';
import { InputError } from '../support/errors.js';
import { END, START } from '../text/index.js';
import { FIRST_GRAPHONE, firstGraphones, type G2pModel } from './model.js';
import { numWeightsFor } from './network.js';

// docs/reference/files.md gives the layout.
const MAGIC = Buffer.from('\x89HG2P\r\n\x1a', 'latin1');
/** The shape of the network is part of the format. */
const VERSION = 1;
const CHECKSUM_BYTES = 32;

const column = z.instanceof(Uint8Array).refine(({ length }) => length % 4 === 0);
const bodySchema = z.object({
  version: z.literal(VERSION),
  letters: z.array(z.string()),
  graphones: z.array(z.object({ letter: z.int().min(0), phones: z.array(z.string()) })),
  tokens: column,
  weights: column,
});

export function encodeModel({ letters, graphones, ...columns }: G2pModel, codecs: Codecs): Buffer {
  const [tokens, weights] = [columns.tokens, columns.weights].map(({ buffer, byteOffset, byteLength }) =>
    Buffer.from(buffer, byteOffset, byteLength),
  );
  const body = pack({ version: VERSION, letters, graphones, tokens, weights });
  return Buffer.concat([MAGIC, sha256Of(codecs, body), body]);
}

/** Checks and decodes a model. `file` is only a name for errors. */
export function decodeModel(bytes: Buffer, file: string, codecs: Codecs): G2pModel {
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) {
    const remedy = 'Make one from a dictionary, with hclg g2p train';
    throw new InputError({ file, cause: "this is not one of hclg's pronunciation models", remedy });
  }
  const body = bytes.subarray(MAGIC.length + CHECKSUM_BYTES);
  const isIntact = sha256Of(codecs, body).equals(bytes.subarray(MAGIC.length, MAGIC.length + CHECKSUM_BYTES));
  const record = isIntact ? unpacked(body) : undefined;
  if (typeof record?.version === 'number' && record.version > VERSION) {
    const cause = `the model has version ${record.version}, and this hclg reads up to version ${VERSION}`;
    throw new InputError({ file, cause, remedy: 'Upgrade hclg, or train the model again' });
  }
  const { data } = bodySchema.safeParse(record);
  const model = data && {
    letters: data.letters,
    graphones: data.graphones,
    // The copies are aligned, as a typed array must be.
    tokens: new Int32Array(new Uint8Array(data.tokens).buffer),
    weights: new Float32Array(new Uint8Array(data.weights).buffer),
  };
  if (model && isConsistent(model)) return model;
  const cause = 'the model is damaged or cut short';
  throw new InputError({ file, cause, remedy: 'Copy or train it again' });
}

function unpacked(body: Buffer): { version?: unknown } | undefined {
  try {
    return unpack(body);
  } catch {
    return undefined;
  }
}

/** Whether every index in the model is in range and in order, so that a search cannot go astray. */
function isConsistent(model: G2pModel): boolean {
  const { letters, graphones, tokens, weights } = model;
  const stepTo = (i: number): number => graphones[i].letter - (graphones[i - 1]?.letter ?? -1);
  const isInPlace = (token: number, at: number): boolean =>
    token >= 0 &&
    token < FIRST_GRAPHONE + graphones.length &&
    (token === START) === ((tokens[at - 1] ?? END) === END);
  return (
    graphones.every((_, i) => stepTo(i) === 0 || stepTo(i) === 1) &&
    graphones.at(-1)?.letter === letters.length - 1 &&
    tokens.every(isInPlace) &&
    tokens.at(-1) === END &&
    weights.length === numWeightsFor(firstGraphones(model)) &&
    weights.every(Number.isFinite)
  );
}

import { EPSILON_SYMBOL, SymbolTable } from '../../fst/symbol-table.js';
import type { InputFile } from '../../io/input-file.js';
import { readText } from '../../io/lines.js';
import type { TransitionModel } from './transition-model.js';

/** Where a model of the Montreal Forced Aligner describes itself, in the aligner's order of preference. */
export const MFA_META_FILES = ['meta.json', 'meta.yaml'];

const POSITIONS = ['_B', '_E', '_I', '_S'];
const REMEDY = 'Give the phones.txt that the model was trained with as "model.phones"';

interface Meta {
  phones?: unknown;
  phone_mapping?: Record<string, unknown>;
  optional_silence_phone?: string;
  oov_phone?: string;
}

/**
 * The phone table of a Montreal Forced Aligner model that ships none. From version 3 the description holds the table.
 * Before that it lists the phones of speech, and the aligner numbers them anew on each run: the silences first, each
 * group sorted by code point, and with word positions if the model has that many HMMs. The phones `b a` of a
 * `meta.json` give `sil spn a b`, or `sil sil_B sil_E sil_I sil_S spn … a_B a_E a_I a_S b_B …`.
 */
export async function readMfaPhones(file: InputFile, { topologies }: TransitionModel): Promise<SymbolTable> {
  const isYaml = /\.yaml(\.gz)?$/.test(file.path);
  const meta = await parse(file, isYaml);
  const table = new SymbolTable(file.path);
  table.add(EPSILON_SYMBOL, 0);
  const stored = Object.entries(meta.phone_mapping ?? {}).filter(([, label]) => Number(label) > 0);
  for (const [name, label] of stored) table.add(name, Number(label));
  if (stored.length > 0) return table;

  if (!Array.isArray(meta.phones) || meta.phones.length === 0)
    return file.diagnostics.fatal(undefined, 'the model has no phones.txt, and this lists no phones', REMEDY);
  // The older models, which are described in YAML, have a third silence phone: the short pause.
  const pauses = isYaml ? ['sp'] : [];
  const silences = sorted([meta.optional_silence_phone ?? 'sil', meta.oov_phone ?? 'spn', ...pauses]);
  const speech = sorted(meta.phones.map(String)).filter((phone) => !silences.includes(phone));
  const placed = (phone: string): string[] => POSITIONS.map((position) => phone + position);
  const plain = [...silences, ...speech];
  const positional = [...silences.flatMap((phone) => [phone, ...placed(phone)]), ...speech.flatMap(placed)];
  const names = [plain, positional].find(({ length }) => length === topologies.size);
  if (!names) {
    const counts = `${plain.length} HMMs, or ${positional.length} with word positions, and final.mdl has ${topologies.size}`;
    const cause = `the model has no phones.txt, and the phones here make ${counts}`;
    return file.diagnostics.fatal(undefined, cause, REMEDY);
  }
  for (const [index, name] of names.entries()) table.add(name, index + 1);
  return table;
}

async function parse(file: InputFile, isYaml: boolean): Promise<Meta> {
  const text = await readText(file);
  const yaml = isYaml ? await import('yaml') : undefined;
  try {
    // With any other schema, a phone such as `null` or `1e` might not stay a string.
    return (yaml ? yaml.parse(text, { schema: 'failsafe', logLevel: 'error' }) : JSON.parse(text)) ?? {};
  } catch {
    const cause = `the model has no phones.txt, and this is not valid ${isYaml ? 'YAML' : 'JSON'}`;
    return file.diagnostics.fatal(undefined, cause, REMEDY);
  }
}

/** As Python sorts: by code point, which is the order of UTF-8's bytes and not of JavaScript's strings. */
function sorted(phones: string[]): string[] {
  return [...new Set(phones)].sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
}

import { posix } from 'node:path';
import { attempt, type Survey } from './survey.js';

const SAMPLE_BYTES = 1 << 16;
/** A judgement: a corpus may lie beside the model, with a text file for each recording. */
const MAX_SAMPLES = 400;
const MAX_IN_A_FOLDER = 60;
const NO_SOURCE =
  /\.(wav|flac|mp3|ogg|opus|sph|raw|mfc|ark|scp|npy|mdl|fst|mat|int|csl|conf|log|sh|pl|py|js|ts|md|ya?ml|lab|textgrid|onnx|pt)$|(^|\/)(ali|lat|fsts|trans)\.\d+$/i;
/** The tables that Kaldi's scripts derive from a dictionary. */
const DERIVED = /(^|\/)(phones|tmp|lang_tmp\w*|lang_local|local\/lang\w*)\/[^/]+$/;

/** How each file begins that may be a grammar or a dictionary under a name that does not tell. */
export async function sampleFiles(survey: Survey): Promise<Map<string, string>> {
  const samples = new Map<string, string>();
  const countIn = new Map<string, number>();
  for (const file of survey.files) {
    const folder = posix.dirname(file);
    const count = countIn.get(folder) ?? 0;
    if (NO_SOURCE.test(file.replace(/\.gz$/, '')) || DERIVED.test(file) || count >= MAX_IN_A_FOLDER) continue;
    if (samples.size >= MAX_SAMPLES || survey.place(file)?.kind !== 'file') continue;
    countIn.set(folder, count + 1);
    const { value } = await attempt(survey.read(file, async ({ head }) => head.subarray(0, SAMPLE_BYTES)));
    if (value) samples.set(file, textOf(value));
  }
  return samples;
}

/** The fields of a sample's lines, without the last line if that may be cut short. */
export function rowsOf(sample: string): string[][] {
  const lines = sample.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return (lines.length > 100 ? lines.slice(0, -1) : lines).map((line) => line.trim().split(/[ \t]+/));
}

function textOf(bytes: Buffer): string {
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\uFEFF/, '');
}

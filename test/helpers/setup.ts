import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lacks, requirements } from './requirements.js';

export default function setup() {
  const missing = Object.keys(requirements)
    .filter((name) => lacks(name))
    .map((name) => requirements[name]);
  for (const { advice } of missing) console.warn(`Skipping the tests that need ${advice}.`);
  if (missing.length > 0 && process.env.HCLG_NO_SKIP)
    throw new Error('HCLG_NO_SKIP allows no test to be skipped');
  const scratch = mkdtempSync(join(tmpdir(), 'hclg-test-'));
  process.env.HCLG_TEST_SCRATCH = scratch;
  process.env.HCLG_CACHE = 'off';
  return () => rmSync(scratch, { recursive: true, force: true });
}

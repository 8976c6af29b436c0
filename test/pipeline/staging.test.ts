import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Staging } from '../../src/pipeline/publish/staging.js';
import { failureOf, folderWith } from '../helpers/files.js';

describe('syncUntil', () => {
  const newStaging = () => Staging.open({ folder: join(folderWith(), 'graph') }, () => {});

  it('syncs only the large files, and ends when it is told to', async () => {
    const [staging, ended] = [await newStaging(), new AbortController()];
    writeFileSync(join(staging.path, 'small'), Buffer.alloc(4e6 - 1));
    writeFileSync(join(staging.path, 'large'), Buffer.alloc(4e6));
    const sync = vi.spyOn(staging, 'sync').mockImplementation(async () => ended.abort());
    await staging.syncUntil(ended.signal);
    expect(sync.mock.calls).toEqual([[['large']]]);
  });

  it("reports a failure as one of the graph's folder", async () => {
    const staging = await newStaging();
    rmSync(staging.path, { recursive: true });
    const { message } = await failureOf(staging.syncUntil(new AbortController().signal));
    expect(message).toContain(`${staging.folder}:`);
  });
});

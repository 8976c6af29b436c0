import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const all = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.test.ts') && !path.includes('node_modules'));

/** A test that runs the built command, or imports from `dist/`, cannot run before a build. */
const needsBuild = (path: string): boolean => /\b(hclg\(|CLI\b|dist\b)/.test(readFileSync(path, 'utf8'));

/** These try so many cases that together they take longer than all the other tests that need no build. */
const EXHAUSTIVE = /\/(faulty-builds|brute-force|fuzz|untidy-files|arpa-blocks)\.test/;
const isQuick = (path: string): boolean => !needsBuild(path) && !EXHAUSTIVE.test(path);

// The mode `quick` also skips every test that needs more than Node.
export default defineConfig(({ mode }) => {
  if (mode === 'quick') process.env.HCLG_QUICK = '1';
  return {
    test: {
      include: mode === 'quick' ? all.filter(isQuick) : all,
      globalSetup: 'test/helpers/setup.ts',
      testTimeout: 180_000,
      isolate: false,
      // The default leaves a core idle, which on two doubles the time.
      maxWorkers: '100%',
    },
  };
});

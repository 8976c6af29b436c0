import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/helpers/setup.ts',
    testTimeout: 180_000,
    isolate: false,
    // The default leaves a core idle, which on two doubles the time.
    maxWorkers: '100%',
  },
});

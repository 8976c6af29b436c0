import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/helpers/setup.ts',
    testTimeout: 180_000,
    isolate: false,
  },
});

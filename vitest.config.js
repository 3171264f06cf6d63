import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/setup.ts'],
    // `--mode full` sets the variable in any shell.
    env: mode === 'full' ? { VODRING_FULL: '1' } : {},
    testTimeout: 180_000,
    maxWorkers: '100%',
    // A worker is kept from file to file, and so loads each dependency once. test/setup.ts resets the rest.
    isolate: false,
  },
}));

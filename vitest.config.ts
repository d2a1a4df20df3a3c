import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { THOROUGH } from './test/thorough.js';

const LONG = ['test/report/browser.test.ts', 'test/infra/local/recovery.test.ts', 'test/formats/limits.test.ts'];

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: THOROUGH ? [] : LONG,
    globalSetup: process.env.PICKET_SKIP_BUILD ? [] : ['test/global-setup.ts'],
    // The default leaves one core free, which is half of a small machine.
    maxWorkers: availableParallelism(),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});

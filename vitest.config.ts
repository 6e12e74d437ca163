import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const patient = { testTimeout: 180_000, hookTimeout: 600_000, isolate: false };

export default defineConfig({
  test: {
    // Most tests wait for a program of their own, so each core has room for two. Workers keep their modules loaded.
    maxWorkers: 2 * availableParallelism(),
    projects: [
      { test: { ...patient, name: 'default', include: ['test/**/*.test.ts'], exclude: ['test/real/**'] } },
      { test: { ...patient, name: 'real', include: ['test/real/*.test.ts'] } },
    ],
  },
});

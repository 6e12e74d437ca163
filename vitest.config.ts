import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// A thousand starts of the program spend much of their time on fresh memory. With these, glibc asks for less of it, in
// larger pages. The first is in the unit too.
const env = { MALLOC_ARENA_MAX: '1', GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1' };
const patient = { env, testTimeout: 180_000, hookTimeout: 600_000, isolate: false };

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

import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const env = {
  // Neither may lead a test to a real installation.
  STATE_DIRECTORY: '',
  CREDENTIALS_DIRECTORY: '',
  // As in the unit, and with large pages, since a start of the program spends much of its time on page faults.
  MALLOC_ARENA_MAX: '1',
  GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1',
};
const common = { env, testTimeout: 180_000, hookTimeout: 600_000, isolate: false };

/** These run in `npm run test:slow`, which keeps `npm test` under five minutes on two cores. */
const SLOW = [
  'test/slow/*.test.ts',
  'test/control/status-model.test.ts',
  'test/monitor/{accidents,year}.test.ts',
  'test/notify/backends/{late-failures,unconfirmed}.test.ts',
  'test/store/earlier-releases.test.ts',
  'test/tools/{backup,backup-keys,pack,restore,restore-later-changes}.test.ts',
];

export default defineConfig({
  test: {
    // Most tests wait for a program of their own, so each core has room for two. Workers keep their modules loaded.
    maxWorkers: 2 * availableParallelism(),
    projects: [
      {
        test: { ...common, name: 'default', include: ['test/**/*.test.ts'], exclude: ['test/real/**', ...SLOW] },
      },
      { test: { ...common, name: 'slow', include: SLOW } },
      { test: { ...common, name: 'real', include: ['test/real/*.test.ts'] } },
    ],
  },
});

import { defineConfig } from 'vitest/config';

const patient = { testTimeout: 60_000, hookTimeout: 600_000 };

export default defineConfig({
  test: {
    projects: [
      { test: { ...patient, name: 'default', include: ['test/**/*.test.ts'], exclude: ['test/real/**'] } },
      { test: { ...patient, name: 'real', include: ['test/real/*.test.ts'] } },
    ],
  },
});

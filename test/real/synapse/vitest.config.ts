import { defineConfig } from 'vitest/config';

// Apart from the other real servers, since Debian sid changes from day to day and its chroot needs root.
export default defineConfig({
  test: { include: ['test/real/synapse/*.test.ts'], testTimeout: 120_000, hookTimeout: 900_000 },
});

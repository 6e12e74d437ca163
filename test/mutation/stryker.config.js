import { GROUP_NAME, GROUPS } from './groups.js';

export default {
  mutate: GROUPS[GROUP_NAME].mutate,
  testRunner: 'vitest',
  vitest: { configFile: 'test/mutation/vitest.config.js', related: false },
  concurrency: 1,
  // A busy machine must not make a slow mutant count as killed.
  timeoutMS: 20_000,
  incremental: true,
  incrementalFile: `.cache/mutation/${GROUP_NAME}.json`,
  tempDirName: '.cache/mutation/sandbox',
  ignorePatterns: ['/.cache', '/test/fixtures', '/docs'],
  disableTypeChecks: false,
  reporters: ['clear-text'],
  clearTextReporter: { logTests: false, reportTests: false },
};

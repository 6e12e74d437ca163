import { GROUP_NAME, GROUPS } from './groups.js';

export default { test: { include: GROUPS[GROUP_NAME].tests, isolate: false, testTimeout: 10_000 } };

import { join } from 'node:path';

const CRASH = `
const fs = require('node:fs');
const { fsyncSync } = fs;
let left = Number(process.env.CRASH_AT);
fs.fsyncSync = (fd) => (--left === 0 ? process.kill(process.pid, 'SIGKILL') : fsyncSync(fd));
`;

/** Options that kill a site's command at its nth flush to disk. One comes before and one after each file is placed. */
export function crashAt(site, n) {
  site.write({ 'crash.cjs': CRASH });
  return { env: { CRASH_AT: `${n}`, NODE_OPTIONS: `--require ${JSON.stringify(join(site.dir, 'crash.cjs'))}` } };
}

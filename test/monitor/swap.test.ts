import { afterEach, expect, test, vi } from 'vitest';
import { checkSwap } from '../../src/monitor/checks/swap.ts';
import { tempDir } from '../support/cli.ts';
import { writeFiles } from '../support/daemon.ts';

const NO_SWAP = 'Filename\t\t\t\tType\t\tSize\t\tUsed\t\tPriority\n';
const UNIT = 'sys/fs/cgroup/system.slice/emergency-access.service/memory.swap.max';

afterEach(() => vi.unstubAllEnvs());

/** A host with a swap file and no memory cgroup, unless `files` say otherwise. */
function host(files) {
  const root = tempDir();
  writeFiles(root, {
    'proc/swaps': `${NO_SWAP}/var/swap\tfile\t\t524284\t\t0\t\t-2\n`,
    'proc/self/cgroup': '0::/system.slice/emergency-access.service\n',
    ...files,
  });
  return root;
}

test.each([
  ['has no memory cgroup', {}, true],
  ['has lifted the limit', { [UNIT]: 'max\n' }, true],
  ['has only cgroup v1', { 'proc/self/cgroup': '4:memory:/system.slice/emergency-access.service\n' }, true],
  ['limits the unit', { [UNIT]: '0\n' }, false],
  ['limits a group above the unit', { 'sys/fs/cgroup/system.slice/memory.swap.max': '0\n' }, false],
  ['shows the unit as the root group', { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/memory.swap.max': '0\n' }, false],
  ['has no swap', { 'proc/swaps': NO_SWAP }, false],
])('the swap warning on a host that %s', (_, files, warns) => {
  vi.stubEnv('NOTIFY_SOCKET', '/nonexistent/notify');
  const warning = { severity: 'warning', text: expect.stringContaining('cgroup_enable=memory') };
  expect(checkSwap({ daemon: {} }, host(files))).toMatchObject(warns ? [warning] : []);
});

test('a daemon outside systemd is not warned of swap', () => {
  vi.stubEnv('NOTIFY_SOCKET', '');
  expect(checkSwap({ daemon: {} }, host())).toEqual([]);
});

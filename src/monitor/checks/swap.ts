// The unit forbids swap with MemorySwapMax=0, so that no key reaches the disk. systemd ignores that setting where the
// kernel has no memory cgroup, as on Raspberry Pi OS.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../findings.ts';
import type { CheckContext } from './check.ts';

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

/** Whether the kernel could write this process's memory to swap. `root` is where /proc and /sys are. */
export function canBeSwapped(root = '/'): boolean {
  const [_heading, ...swapAreas] = readText(join(root, 'proc/swaps')).split('\n');
  if (swapAreas.length === 0) return false;
  // Only cgroup v2 has this limit. It applies if it is set on the process's group or on any group above it.
  const groups = /^0::(.*)$/m.exec(readText(join(root, 'proc/self/cgroup')))?.[1]?.split('/') ?? [];
  const limits = groups.map((_, i) =>
    readText(join(root, 'sys/fs/cgroup', ...groups.slice(0, i + 1), 'memory.swap.max')),
  );
  return !limits.includes('0');
}

/** Only the daemon under systemd is checked: nothing else was promised a ban on swap. */
export function checkSwap({ daemon }: Pick<CheckContext, 'daemon'>, root?: string): Finding[] {
  if (!daemon || !process.env.NOTIFY_SOCKET || !canBeSwapped(root)) return [];
  const text =
    "the unit's ban on swap (MemorySwapMax=0) is not in effect, so a key could be written to the swap space. Turn swap off, or turn on the kernel's memory cgroup: on Raspberry Pi OS, add cgroup_enable=memory to /boot/firmware/cmdline.txt and reboot";
  return [{ severity: 'warning', subject: { type: 'host' }, id: 'swap', title: 'Keys can reach swap', text }];
}

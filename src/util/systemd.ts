// What the daemon tells systemd. Outside a unit, all of this does nothing.
import { execFile } from 'node:child_process';
import { fstatSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from './errors.ts';
import { SECOND } from './time.ts';

const NOTIFY_TIMEOUT = 30 * SECOND;
/** The watchdog is pinged several times per deadline, so that a late or lost ping does no harm. */
const PINGS_PER_DEADLINE = 4;

/** Node cannot write to a Unix datagram socket, so systemd's own program does. It gets none of the daemon's secrets. */
async function notify(state: string): Promise<void> {
  const { PATH, NOTIFY_SOCKET } = process.env;
  await promisify(execFile)('systemd-notify', [state], { env: { PATH, NOTIFY_SOCKET }, timeout: NOTIFY_TIMEOUT });
}

/** Says that the daemon is ready, then pings the watchdog until the process ends: also while a stop waits for releases. */
export function reportToSystemd(): void {
  if (!process.env.NOTIFY_SOCKET) return;
  let failing = false;
  const send = async (state: string): Promise<void> => {
    try {
      await notify(state);
      failing = false;
    } catch (error) {
      if (!failing) console.error(`systemd could not be told ${state}: ${messageOf(error).trim()}`);
      failing = true;
    }
  };
  void send('READY=1');
  const deadline = Number(process.env.WATCHDOG_USEC) / 1000;
  if (deadline > 0) setInterval(send, deadline / PINGS_PER_DEADLINE, 'WATCHDOG=1').unref();
}

/** Whether stderr goes to systemd's journal. Child processes inherit the variable, so it is compared with the stream. */
export function stderrIsJournal(): boolean {
  if (!process.env.JOURNAL_STREAM) return false;
  const { dev, ino } = fstatSync(process.stderr.fd);
  return process.env.JOURNAL_STREAM === `${dev}:${ino}`;
}

/** Links the config into the unit's runtime folder, so that ExecReload finds the config that ExecStart was given. */
export function linkConfig(file: string): void {
  const folder = process.env.RUNTIME_DIRECTORY?.split(':')[0];
  if (!folder) return;
  const link = join(folder, 'loaded-config');
  try {
    rmSync(link, { force: true });
    symlinkSync(file, link);
  } catch (error) {
    console.error(`systemctl reload will not find the daemon: ${messageOf(error)}`);
  }
}

// How a command reaches the running daemon. The code that works without one is loaded only when needed.
import { setTimeout as sleep } from 'node:timers/promises';
import { findConfig } from '../../src/config/paths.ts';
import { defaultStateDir } from '../../src/config/state-dir.ts';
import { ControlClient } from '../../src/control/client.ts';
import type { DaemonCommands, StateCommands } from '../../src/control/commands.ts';
import { socketPaths } from '../../src/control/protocol.ts';
import type { DrillRequest } from '../../src/monitor/drill.ts';
import type { HealthReport } from '../../src/monitor/health-report.ts';
import type { Delivery } from '../../src/notify/notifier.ts';
import { Failure } from '../../src/util/errors.ts';
import { realPath } from '../../src/util/files.ts';
import type { CommonOptions } from '../terminal/command.ts';

/** A daemon that is starting or stopping holds the state folder, and has no socket. */
const TRIES = 20;
const PAUSE = 250;

/** Returns undefined if no daemon is running. Throws a Failure if one is running but cannot be reached. */
export async function findDaemon(file: string): Promise<ControlClient | undefined> {
  for (let tries = 1; ; tries++) {
    const daemon = await ControlClient.find(socketPaths(file, defaultStateDir(file)));
    if (daemon) return daemon;
    const used = (await import('./state.ts')).stateInUse(file);
    if (!used) return undefined;
    const other = used.socket && (await ControlClient.find([used.socket]));
    if (other) return other;
    if (tries === TRIES) {
      throw new Failure(
        `A daemon or a restore is using ${used.stateDir}, and cannot be reached. If this persists, restart the daemon.`,
      );
    }
    await sleep(PAUSE);
  }
}

export async function daemonRuns(file: string): Promise<boolean> {
  const daemon = await findDaemon(file);
  daemon?.close();
  return daemon !== undefined;
}

/** Whether the daemon runs this config. One that was found through the state folder may run another. */
export function runs(daemon: ControlClient, file: string): boolean {
  return realPath(daemon.config) === realPath(file);
}

/** Sends a command to the daemon. If none is running, runs it directly on the state folder. */
export async function runCommand<Name extends keyof StateCommands>(
  options: CommonOptions,
  name: Name,
  ...args: Parameters<DaemonCommands[Name]>
): Promise<ReturnType<StateCommands[Name]>> {
  const file = findConfig(options.config);
  const daemon = await findDaemon(file);
  if (daemon && !runs(daemon, file))
    console.error(`The daemon on this state folder runs ${daemon.config}, so the answer is for that config.`);
  type Result = ReturnType<StateCommands[Name]>;
  if (daemon) return (await daemon.call(name, ...args)) as Result;
  const { runOffline } = await import('./offline.ts');
  return (await runOffline(file, { command: name, args })) as Result;
}

const OTHER_FILES =
  'These files have changed since the daemon read them, and are not active yet. Run: emergency-access reload';

/** Runs the check in the daemon if it has loaded the files as they are now, and otherwise in this process. */
export async function runCheck(file: string): Promise<HealthReport> {
  const daemon = await findDaemon(file);
  const inside = daemon && runs(daemon, file) && (await daemon.call('check'));
  daemon?.close();
  if (inside) return inside;
  const report = await (await import('./test-files.ts')).checkFiles(file);
  if (daemon) report.warnings.unshift(OTHER_FILES);
  return report;
}

/** Chooses between the daemon and this process as `runCheck` does. */
export async function runDrill(file: string, request: DrillRequest): Promise<Delivery[]> {
  const daemon = await findDaemon(file);
  const inside = daemon && runs(daemon, file) && (await daemon.call('drill', request));
  daemon?.close();
  if (inside) return inside;
  if (daemon) console.error(OTHER_FILES);
  return (await import('./test-files.ts')).drillFiles(file, request);
}

// What a command can ask of the daemon. No call or answer holds a key, a password or a digest of either.

import type { CommandContext } from '../config/context.ts';
import { changedInputs } from '../config/inputs.ts';
import { loadConfig } from '../config/load.ts';
import { type BackupResult, recordBackup, scanDatabaseFile } from '../monitor/checks/upkeep.ts';
import { type DrillRequest, drill } from '../monitor/drill.ts';
import type { CheckReport } from '../monitor/health-report.ts';
import type { KeyDigests } from '../monitor/key-digests.ts';
import type { SelfCheck } from '../monitor/self-check.ts';
import type { Status } from '../monitor/status.ts';
import { unwatchedAdvice } from '../monitor/watchers.ts';
import type { Delivery, Notifier } from '../notify/notifier.ts';
import type { Activity } from '../unlock/activity.ts';
import { notForwardedTo } from '../unlock/other-hosts.ts';
import { type KeyLock, type KeySilence, keyNamed, type OwnerActions } from '../unlock/owner-actions.ts';
import type { Actor } from '../unlock/stored-locks.ts';
import { Failure } from '../util/errors.ts';

const ACTOR: Actor = { by: 'command' };

export interface CheckedIn extends Activity {
  keys: KeySilence[];
}

/** When no daemon runs, a command does these itself, on the state folder. */
export interface StateCommands {
  status(): Status;
  checkin(): CheckedIn;
  pause(end: string): CheckedIn;
  resume(): CheckedIn;
  decide(id: string, type: 'grant' | 'deny'): KeyLock;
  setFrozen(ids: string[] | 'all', frozen: boolean): string[];
  /** Returns whether there was a change to accept. */
  acceptKey(id: string): boolean;
  /** A command has written this file for the key. */
  expectKey(id: string, file: string): void;
  /** Marks the one-time code of this time step as used, for the secret with this digest. */
  useCode(secretDigest: string, step: number): void;
  /** A scheduled backup has ended. */
  recordBackup(result: BackupResult): void;
}

export interface Reloaded {
  changes: string[];
  /** Parts of the new config that are not in effect, such as an option that needs a restart. */
  warnings: string[];
}

export interface DaemonCommands extends StateCommands {
  /** Whether the files on disk are those that the daemon has loaded. */
  isCurrent(): boolean;
  reload(): Reloaded;
  /** The names of the hosts in `owner.forward_checkins`. */
  otherHosts(): string[] | undefined;
  /** These two do nothing and return null if the config files have changed since the daemon loaded them. */
  check(): Promise<CheckReport | null>;
  drill(request: DrillRequest): Promise<Delivery[] | null>;
}

interface StateServices {
  actions: OwnerActions;
  digests: KeyDigests;
  status(): Status;
}

export function stateCommands(context: CommandContext, { actions, digests, status }: StateServices): StateCommands {
  const { config, store } = context;
  const asOwner = <T>(act: () => T): T => {
    const { owner, file } = config();
    if (!owner) throw new Failure(`${file} has no owner, so no key has unlock rules. See docs/unlock.md.`);
    return act();
  };
  const checkingIn = (act: () => unknown): CheckedIn => {
    asOwner(act);
    return { keys: actions.silences(), ...actions.activity(true) };
  };
  return {
    status,
    checkin: () => checkingIn(() => actions.checkIn(ACTOR)),
    pause: (end) => checkingIn(() => actions.pause(end, ACTOR)),
    resume: () => checkingIn(() => actions.resume(ACTOR)),
    decide: (id, type) => asOwner(() => actions.decide(id, type, ACTOR)),
    setFrozen: (ids, frozen) => actions.setFrozen(ids, frozen, ACTOR),
    acceptKey(id) {
      const accepted = digests.accept(keyNamed(id, config()), ACTOR.by);
      digests.update();
      actions.ownerSeen(ACTOR);
      return accepted;
    },
    useCode: (secretDigest, step) => store.table('code').set(secretDigest, step),
    recordBackup: (result) => recordBackup(context, result),
    expectKey(id, file) {
      digests.expect(id, file);
      // A new key gets its digest when the config is reloaded.
      if (config().keys.has(id)) digests.update();
    },
  };
}

interface DaemonServices {
  actions: OwnerActions;
  monitor: SelfCheck;
  notifier: Notifier;
  reload(): Reloaded;
}

export function daemonCommands(
  context: CommandContext,
  { actions, monitor, notifier, reload }: DaemonServices,
): DaemonCommands {
  const isCurrent = (): boolean => changedInputs(context.config()).length === 0;
  const commands = stateCommands(context, { actions, digests: monitor.digests, status: () => monitor.status() });
  return {
    ...commands,
    isCurrent,
    reload,
    otherHosts: () => notForwardedTo(context.config().owner),
    acceptKey(id) {
      monitor.recheck();
      return commands.acceptKey(id);
    },
    recordBackup(result) {
      commands.recordBackup(result);
      monitor.recheck();
    },
    async check() {
      if (!isCurrent()) return null;
      await scanDatabaseFile(context);
      return { ...(await monitor.health.check({ sendMessage: false })), unwatched: unwatchedAdvice(context) };
    },
    async drill(request) {
      if (!isCurrent()) return null;
      const config = context.config();
      const unused = request.backends?.filter((name) => !config.backends.has(name)) ?? [];
      return drill(
        notifier,
        unused.length > 0 ? loadConfig(config.file, { allowFileErrors: true, alsoUse: unused }) : config,
        request,
      );
    },
  };
}

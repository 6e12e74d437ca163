// Where things are, unless the config says otherwise.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const SYSTEM_CONFIG_DIR = '/etc/emergency-access';
export const SYSTEM_STATE_DIR = '/var/lib/emergency-access';
/** systemd creates it for the service. */
export const RUNTIME_DIR = '/run/emergency-access';

/** The main config's path: the given one, else from the environment, else the system's. */
export function findConfig(given?: string): string {
  const named = given || process.env.EMERGENCY_CONFIG;
  if (named) return resolve(named);
  const yaml = join(SYSTEM_CONFIG_DIR, 'config.yaml');
  const json = join(SYSTEM_CONFIG_DIR, 'config.json');
  return !existsSync(yaml) && existsSync(json) ? json : yaml;
}

import { join } from 'node:path';
import { loadConfig } from '../../src/config/load.ts';
import { tempDir } from '../support/cli.ts';
import { keyConfig, writeFiles } from '../support/daemon.ts';

/** `loadConfig`, but a config error is thrown with the full message that a command prints. */
export function loadForCommand(file, options) {
  try {
    return loadConfig(file, options);
  } catch (error) {
    throw error.fullMessage ? new Error(error.fullMessage) : error;
  }
}

/** Reads a main config, with other files beside it. Nothing is sent anywhere. */
export function load(config, files = {}) {
  const dir = tempDir();
  writeFiles(dir, { 'config.yaml': config, ...files });
  return loadForCommand(join(dir, 'config.yaml'));
}

/** Reads a backend: a section as data, or the text of a file with a section `b`. */
export function loadBackend(section, files = {}) {
  const backends = typeof section === 'string' ? section : { b: section };
  const config = load({ notifications: { health_backends: ['b'] } }, { 'ntfy.yml': backends, ...files });
  return { ...config, options: config.backends.get('b').options };
}

/** Reads a key with these options, beside a backend `b`. */
export function loadKey(options) {
  const keys = { k: keyConfig('k', { backends: ['b'], ...options }) };
  const config = load({ keys }, { 'ntfy.yml': { b: { backend: 'ntfy', url: 'http://127.0.0.1:9', topic: 't' } } });
  return { ...config.keys.get('k'), warnings: config.warnings };
}

export const MAIL = { backend: 'email', smtp_server: '127.0.0.1', from: 'a@example.org', to: 'b@example.org' };

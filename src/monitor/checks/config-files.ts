// Compares the config files on disk, which the next start would read, with the config that the daemon has loaded.
import { isDeepStrictEqual } from 'node:util';
import { needsRestart } from '../../config/changes.ts';
import { changedInputs } from '../../config/inputs.ts';
import { type Config, loadConfig } from '../../config/load.ts';
import { offReason } from '../../keys/off-reason.ts';
import { Failure } from '../../util/errors.ts';
import { oneLine } from '../../util/text.ts';
import { HOUR } from '../../util/time.ts';
import { type Finding, info, type Subject } from '../findings.ts';
import { cachedKeyFile } from '../key-file-cache.ts';
import type { CheckContext } from './check.ts';

const subject: Subject = { type: 'config' };

/** The config of the next start, and why that start would fail or would serve fewer keys than the daemon does now. */
function nextStart(active: Config, now: number): { next?: Config; error?: string } {
  let next: Config;
  try {
    next = loadConfig(active.file, { allowFileErrors: true });
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { error: `the daemon would not start again: ${oneLine(error.message.replaceAll('\n', ' '), 500)}` };
  }
  const newBackendErrors = [...next.backends.values()]
    .filter(({ name }) => !active.backends.get(name)?.fileError)
    .map((backend) => backend.fileError);
  const editedKeyErrors = [...next.keys.values()]
    .filter((key) => !offReason(key, now) && !isDeepStrictEqual(key, active.keys.get(key.id)))
    .map((key) => cachedKeyFile(key).error);
  const error = [...newBackendErrors, ...editedKeyErrors].find(Boolean);
  return { next, error: error && `after a restart, ${error}` };
}

export function checkConfigFiles({ config, clock, daemon }: CheckContext): Finding[] {
  const active = config();
  const findings: Finding[] = active.warnings.map((warning) => info(subject, warning));
  for (const [option, text] of active.fileErrors) {
    const message = `${text} Restore it, then run: emergency-access reload`;
    findings.push({ severity: 'warning', subject, id: `fault ${option}`, text, title: 'A file is missing', message });
  }
  if (!daemon) return findings;

  const changed = changedInputs(active);
  const { next = active, error } = changed.length > 0 ? nextStart(active, clock.wall()) : {};
  const edited = `${changed.join(', ')} changed after the daemon read it, so the change is not active. Run "emergency-access reload"`;
  if (error) {
    findings.push({ severity: 'error', subject, cause: 'config', text: error, blocks: [] }, info(subject, edited));
  } else if (changed.length > 0) {
    const title = 'Config edited, not reloaded';
    findings.push({ severity: 'warning', subject, id: 'edited', text: edited, title, delay: HOUR });
  }
  const options = needsRestart(daemon.started, next);
  if (options.length > 0) {
    const text = `A new ${options.join(', ')} takes effect only at a restart. Before you restart, make sure that the proxy and the state folder match the new value`;
    findings.push({ severity: 'warning', subject, id: 'restart', text, title: 'Config needs a restart' });
  }
  return findings;
}

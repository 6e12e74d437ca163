// What the next start would read, beside what is in force.
import { isDeepStrictEqual } from 'node:util';
import { needsRestart } from '../../config/changes.ts';
import { changedInputs } from '../../config/inputs.ts';
import { type Config, loadConfig } from '../../config/load.ts';
import { fileError } from '../../keys/file.ts';
import { Failure } from '../../util/errors.ts';
import { oneLine } from '../../util/text.ts';
import { HOUR } from '../../util/time.ts';
import type { Findings } from '../problems.ts';
import type { Inspection } from './check.ts';

/** Why the next start would fail, or would serve less than the daemon does now. */
function nextStart(now: Config): { next?: Config; error?: string } {
  let next: Config;
  try {
    next = loadConfig(now.file, { allowFileErrors: true });
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { error: `the daemon would not start again: ${oneLine(error.message.replaceAll('\n', ' '), 500)}` };
  }
  const backends = [...next.backends.values()].filter(
    (backend) => backend.fileError && !now.backends.get(backend.name)?.fileError,
  );
  const edited = [...next.keys.values()].filter(
    (key) => !key.disabled && !isDeepStrictEqual(key, now.keys.get(key.id)),
  );
  const [fault] = [...backends.map((backend) => backend.fileError), ...edited.map(fileError)].filter(Boolean);
  return { next, error: fault && `after a restart, ${fault}` };
}

export function checkConfigFiles({ config, daemon }: Inspection, { problems, warnings, advisories }: Findings): void {
  const now = config();
  warnings.push(...now.warnings);
  for (const [option, fault] of now.fileErrors) {
    warnings.push(fault);
    advisories.push({
      topic: `fault ${option}`,
      title: 'A file is missing',
      message: `${fault} Restore it, then run: emergency-access reload`,
    });
  }
  if (!daemon) return;

  const changed = changedInputs(now);
  const { next = now, error } = changed.length > 0 ? nextStart(now) : {};
  if (error) problems.push({ subject: 'config', cause: 'config', error, blocks: [] });
  if (changed.length > 0) {
    const what = `${changed.join(', ')} changed after the daemon read it, and the change is not in force. Run: emergency-access reload`;
    warnings.push(what);
    if (!error) advisories.push({ topic: 'edited', title: 'Config edited, not reloaded', message: what, after: HOUR });
  }
  const waiting = needsRestart(daemon.started, next);
  if (waiting.length > 0) {
    const what = `A new ${waiting.join(', ')} takes effect only at a restart. See that the proxy and the state folder follow it`;
    warnings.push(what);
    advisories.push({ topic: 'restart', title: 'Config needs a restart', message: `${what}.` });
  }
}

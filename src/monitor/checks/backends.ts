import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { isLow } from '../../notify/backend.ts';
import type { Lock } from '../../store/values.ts';
import { warningName } from '../../unlock/rules.ts';
import { failureOf } from '../backend-history.ts';
import { type Finding, info, type Subject } from '../findings.ts';
import { activeKeys, type CheckContext, idsOf } from './check.ts';

/**
 * The failing backends that keep one of the key's rules from opening it. Silence needs one of the owner's backends for
 * its warning, and approvals need enough approvers who can be asked. A wait needs no backend: it is only delayed.
 */
function neededToOpen(key: Key, lock: Lock | undefined, config: Config, failing: Set<string>): string[] {
  if (!key.unlock || lock?.open) return [];
  const allFail = (names: string[]): boolean => names.length > 0 && names.every((name) => failing.has(name));
  const owner = config.owner?.backends ?? [];
  const unreachable = [...key.approvers.values()].filter(({ backends }) => allFail(backends));
  return key.unlock.flatMap((rule) => {
    const needsWarning = rule.silence && typeof lock?.silence?.warnings[warningName(rule)] !== 'number';
    const tooFewApprovers = key.approvers.size - unreachable.length < (rule.approvals ?? 0);
    return [
      ...(needsWarning && allFail(owner) ? owner : []),
      ...(tooFewApprovers ? unreachable.flatMap(({ backends }) => backends) : []),
    ];
  });
}

export function checkBackends(context: CheckContext): Finding[] {
  const { backends: records, locks } = context;
  const config = context.config();
  const failing = new Set([...config.backends.keys()].filter((name) => failureOf(records.get(name))));
  const needs = (key: Key, name: string): boolean =>
    key.backends.includes(name) || neededToOpen(key, locks?.get(key.id), config, failing).includes(name);

  const findings: Finding[] = [];
  for (const name of config.backends.keys()) {
    const record = records.get(name);
    const subject: Subject = { type: 'backend', name };
    const failure = failureOf(record);
    const successor = config.handovers?.get(name);
    if (successor) {
      findings.push(
        info(subject, `backend ${name} has been replaced by its successor ${successor}, until it works again`),
      );
    } else if (failure) {
      const blocks = idsOf(activeKeys(context).filter((key) => needs(key, name)));
      findings.push({ severity: 'error', subject, cause: failure.cause, text: failure.error, blocks });
    }
    for (const warning of record?.probe?.warnings ?? []) findings.push(info(subject, `backend ${name}: ${warning}`));
    if (record?.quota && isLow(record.quota)) {
      const { remaining, limit } = record.quota;
      const text = `backend ${name}: its quota is low (${remaining} of ${limit} left), so routine messages are held back`;
      findings.push(info(subject, text, `quota ${name}`));
    }
  }
  return findings;
}

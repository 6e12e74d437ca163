import type { Config } from '../../config/load.ts';
import type { Key } from '../../config/schema.ts';
import { isLow } from '../../notify/backend.ts';
import type { Lock } from '../../store/values.ts';
import { warningName } from '../../unlock/rules.ts';
import { troubleOf } from '../backend-history.ts';
import type { Findings } from '../problems.ts';
import { activeKeys, type Inspection, idsOf } from './check.ts';

/** The failing backends without which one of the key's rules cannot open it. A wait needs none: it is only delayed. */
function neededToOpen(key: Key, lock: Lock | undefined, config: Config, failing: Set<string>): string[] {
  if (!key.unlock || lock?.open) return [];
  const allFail = (names: string[]): boolean => names.length > 0 && names.every((name) => failing.has(name));
  const owner = config.owner?.backends ?? [];
  const unasked = [...key.approvers.values()].filter(({ backends }) => allFail(backends));
  return key.unlock.flatMap((rule) => {
    const needsWarning = rule.silence && typeof lock?.silence?.warnings[warningName(rule)] !== 'number';
    const tooFewAsked = key.approvers.size - unasked.length < (rule.approvals ?? 0);
    return [
      ...(needsWarning && allFail(owner) ? owner : []),
      ...(tooFewAsked ? unasked.flatMap(({ backends }) => backends) : []),
    ];
  });
}

export function checkBackends(inspection: Inspection, { problems, warnings }: Findings): void {
  const { backends: records, locks } = inspection;
  const config = inspection.config();
  const failing = new Set([...config.backends.keys()].filter((name) => troubleOf(records.get(name))));
  const needs = (key: Key, name: string): boolean =>
    key.backends.includes(name) || neededToOpen(key, locks?.get(key.id), config, failing).includes(name);

  for (const name of config.backends.keys()) {
    const record = records.get(name);
    const subject = `backend ${name}`;
    const trouble = troubleOf(record);
    if (trouble)
      problems.push({ subject, ...trouble, blocks: idsOf(activeKeys(inspection).filter((key) => needs(key, name))) });
    warnings.push(...(record?.probe?.warnings ?? []).map((warning) => `${subject}: ${warning}`));
    if (record?.quota && isLow(record.quota)) {
      const { remaining, limit } = record.quota;
      warnings.push(`${subject}: its quota is low (${remaining} of ${limit} left), so routine messages are held back`);
    }
  }
}

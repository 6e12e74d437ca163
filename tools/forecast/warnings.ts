// What `validate` and the commands that edit a key say about the time after the owner's death.
import type { Config } from '../../src/config/load.ts';
import type { Key } from '../../src/config/schema.ts';
import { offReason } from '../../src/keys/off-reason.ts';
import { successorPolicies } from '../../src/unlock/succession.ts';
import { Forecaster } from './forecast.ts';

/** A wait or a silence is there for the day on which the owner cannot answer. */
export function isMeantToOutliveOwner({ unlock = [] }: Key): boolean {
  return unlock.some((rule) => rule.wait || rule.silence);
}

export function neverOpensWarnings(config: Config, keys: Key[]): string[] {
  const forecaster = new Forecaster(config);
  return keys
    .filter((key) => isMeantToOutliveOwner(key) && !offReason(key, forecaster.start))
    .flatMap((key) =>
      forecaster
        .forecast(key)
        .reasons.map((reason) => `${key.id}: it would never open if you died and your accounts were closed. ${reason}`),
    );
}

export function successorWarnings(config: Config): string[] {
  return successorPolicies(config)
    .filter(({ owners }) => owners.length === 0)
    .map(
      ({ backend, chain }) =>
        `${backend} is the only one of owner.backends. Someone who can block it for long enough redirects its alerts to ${chain[0]}, and you would not hear of it. Add a second backend to owner.backends.`,
    );
}

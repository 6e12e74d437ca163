// Adds the forecast to the daemon's status. The command does this, so that the daemon need not load the forecast.
import { type Config, loadConfig } from '../../src/config/load.ts';
import type { KeyStatus, Status } from '../../src/monitor/status.ts';
import { isOff } from '../../src/monitor/verdict.ts';
import { Failure } from '../../src/util/errors.ts';
import { assumptionsFrom, Forecaster } from './forecast.ts';
import { isMeantToOutliveOwner } from './warnings.ts';

interface StatusWithForecast extends Status {
  /** `outlives_owner` is left out while the config on disk cannot be loaded, or lacks the key. */
  keys: (KeyStatus & { outlives_owner?: boolean })[];
}

export function withForecast(status: Status, configFile: string): StatusWithForecast {
  let config: Config;
  try {
    config = loadConfig(configFile, { allowFileErrors: true });
  } catch (error) {
    if (error instanceof Failure) return status;
    throw error;
  }
  const forecaster = new Forecaster(config, assumptionsFrom(status));
  const warnings = [...status.warnings];
  const keys = status.keys.map((keyStatus) => {
    const key = config.keys.get(keyStatus.id);
    if (!key) return keyStatus;
    const { outlivesOwner } = forecaster.forecast(key);

    if (!outlivesOwner && !isOff(keyStatus) && isMeantToOutliveOwner(key)) {
      warnings.push(`key ${key.id} would not open after your death. See why: emergency-access key forecast ${key.id}`);
    }
    return { ...keyStatus, outlives_owner: outlivesOwner };
  });
  return { ...status, keys, warnings };
}

// Judges the keys of a config as it is on disk. It needs no daemon, uses no network and writes nothing.
import type { Config } from '../../src/config/load.ts';
import { inspect } from '../../src/monitor/checks/index.ts';
import { knownDatabaseErrors } from '../../src/monitor/status.ts';
import type { KeyVerdict } from '../../src/monitor/verdict.ts';
import { withSuccessors } from '../../src/unlock/handovers.ts';
import { systemClock } from '../../src/util/clock.ts';
import { peekStore } from './state.ts';

/** If there is no state yet, or this user cannot read it, the verdicts rest on the files alone. */
export function verdictsOf(config: Config): KeyVerdict[] {
  return peekStore(config.stateDir, (store) => {
    const active = withSuccessors(config, store);
    const context = { config: () => active, clock: systemClock, store };
    const backends = new Map(store.bestEffort('watch').get('backends'));
    const { verdicts } = inspect(context, { backends, findings: knownDatabaseErrors(context) });
    // Callers get each key as it is written, without the successors that stand in for its backends.
    return [...verdicts].map(([id, verdict]) => ({ ...verdict, key: config.keys.get(id) ?? verdict.key }));
  });
}

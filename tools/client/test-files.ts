// `check` and `drill` in the command's own process, on the files as they are.

import type { CommandContext } from '../../src/config/context.ts';
import { BackendHistory } from '../../src/monitor/backend-history.ts';
import { BackendProber } from '../../src/monitor/backend-prober.ts';
import { scanDatabaseFile } from '../../src/monitor/checks/upkeep.ts';
import { type DrillRequest, drill } from '../../src/monitor/drill.ts';
import { HealthCheck } from '../../src/monitor/health-check.ts';
import type { CheckReport } from '../../src/monitor/health-report.ts';
import { unwatchedAdvice } from '../../src/monitor/watchers.ts';
import { type Delivery, Notifier } from '../../src/notify/notifier.ts';
import { withContext } from './state.ts';

export function checkFiles(file: string): Promise<CheckReport> {
  return withContext({ config: file }, async (context) => {
    await scanDatabaseFile(context);
    const notifier = new Notifier(context);
    // This shell may lack the daemon's credentials or proxy, so the results of its probes are not stored.
    const history = new BackendHistory(context, { scratch: true });
    try {
      const health = new HealthCheck(context, notifier, history, new BackendProber(context, notifier, history));
      return { ...(await health.check({ sendMessage: false })), unwatched: unwatchedAdvice(context) };
    } finally {
      await notifier.close();
    }
  });
}

/** The results are stored for the next start. Beside a running daemon they are not, since only it may write. */
export function drillFiles(file: string, request: DrillRequest): Promise<Delivery[]> {
  const run = async (context: CommandContext): Promise<Delivery[]> => {
    const notifier = new Notifier(context);
    const deliveries = await drill(notifier, context.config(), request);
    await notifier.close();
    const history = new BackendHistory(context);
    // A secret's file that this shell cannot read says nothing about the daemon.
    for (const delivery of deliveries) if (delivery.ok || delivery.cause !== 'file') history.addDelivery(delivery);
    history.flush();
    return deliveries;
  };
  return withContext({ config: file }, run, { alsoUse: request.backends });
}

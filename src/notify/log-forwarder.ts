import type { Context } from '../config/context.ts';
import type { LogLine } from '../util/log.ts';
import { oneLine } from '../util/text.ts';
import { SECOND } from '../util/time.ts';
import { MessageBatcher } from './batcher.ts';
import type { Notifier } from './notifier.ts';

const LEVELS = { INFO: 30, WARNING: 40, ERROR: 50 };

/** Sends log lines from `log_level` up to the health backends. */
export class LogForwarder {
  private readonly batcher: MessageBatcher;

  constructor(
    private readonly context: Context,
    notifier: Notifier,
  ) {
    const backends = (): string[] => context.config().notifications.health_backends;
    const options = { title: 'emergency-access log', delay: 2 * SECOND, spacing: 10 * SECOND, backends };
    this.batcher = new MessageBatcher(context, notifier, options);
  }

  take({ level, msg, forward }: LogLine): void {
    const { send_all_logs, log_level } = this.context.config().notifications;
    if (!send_all_logs || forward === false || level < LEVELS[log_level]) return;
    const label = level >= LEVELS.ERROR ? 'ERROR' : level >= LEVELS.WARNING ? 'WARNING' : 'INFO';
    this.batcher.add(`${label}: ${oneLine(msg, 500)}`);
  }

  stop(): void {
    this.batcher.stop();
  }
}

// Real messages that are plainly marked as tests. They go at normal priority, and read no key.

import type { CommandContext } from '../config/context.ts';
import { type Delivery, Notifier } from '../notify/notifier.ts';
import type { Draft } from '../store/values.ts';
import { BackendHistory } from './backend-history.ts';

export function testAlert(reason: string, keyId?: string): Draft {
  return {
    title: 'TEST: emergency-access drill',
    message: `This is a TEST, ${reason}. No key was asked for or released, and there is nothing to do.`,
    facts: { Key: keyId },
  };
}

/**
 * For commands: sends a test alert through each of the backends, which must be in the loaded config. Returns one
 * outcome a name, in order, with its `receipt` or `error` and its time in `ms`. Never rejects. The daemon learns
 * the outcomes at its next check.
 */
export async function drill(context: CommandContext, backends: string[], keyId?: string): Promise<Delivery[]> {
  const notifier = new Notifier(context);
  const deliveries = await notifier.send(backends, testAlert('sent from the command line', keyId));
  await notifier.close();
  const history = new BackendHistory(context);
  // A secret's file that this shell cannot read says nothing about the daemon.
  for (const delivery of deliveries) if (delivery.ok || delivery.cause !== 'file') history.addDelivery(delivery);
  history.flush();
  return deliveries;
}

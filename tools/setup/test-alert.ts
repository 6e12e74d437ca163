import type { Command } from 'commander';
import { CAUSES } from '../../src/monitor/findings.ts';
import { Failure } from '../../src/util/errors.ts';
import { runDrill } from '../client/connect.ts';
import { confirm, progress } from '../terminal/prompt.ts';

/** The last step of setting up a backend. Throws unless each confirms; what was saved stays. */
export async function sendTestAlert(config: string, names: string[]): Promise<void> {
  const deliveries = await progress(`Sending a test alert to ${names.join(', ')}`, () =>
    runDrill(config, { ids: [], backends: names }),
  );
  const failures: string[] = [];
  for (const one of deliveries) {
    if (one.ok) console.error(`${one.backend} confirmed a test alert in ${one.ms} ms. See that it has reached you.`);
    else failures.push(`${one.backend} did not confirm the test alert: ${one.error}\n  ${CAUSES[one.cause].remedy}`);
  }
  if (failures.length === 0) return;
  const next = `The config is saved. Correct it with "emergency-access backend set", then run: emergency-access drill --backends ${names}`;
  throw new Failure([...failures, next].join('\n'));
}

export interface TestFlags {
  test?: boolean;
}

export function testOptions(command: Command): Command {
  return command.option('--test', 'send a test alert, without asking').option('--no-test', 'do not, and do not ask');
}

export async function offerTestAlert(config: string, name: string, { test }: TestFlags): Promise<void> {
  if (test ?? (await confirm('Send a test alert now?', true))) await sendTestAlert(config, [name]);
}

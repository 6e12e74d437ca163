// Real messages that are plainly marked as tests. They go at normal priority, and read no key.

import { ownerPageLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import type { Delivery, Notifier } from '../notify/notifier.ts';
import type { Message } from '../store/values.ts';
import { keyNamed } from '../unlock/owner-actions.ts';
import { Failure } from '../util/errors.ts';

/** It has a link in its text, as real alerts do, because some carriers drop every SMS that has one. */
export function testAlert(reason: string, config: Config, keyId?: string): Message {
  return {
    title: 'TEST: emergency-access drill',
    message: `This is a TEST, ${reason}. No key was asked for or released, and there is nothing to do.`,
    facts: { Key: keyId, Link: ownerPageLink(config)?.url ?? config.server.public_url },
    about: { event: 'drill', key_id: keyId },
    drill: true,
  };
}

export interface DrillRequest {
  /** Keys. Default: all, unless backends are named. */
  ids: string[];
  backends?: string[];
  all?: boolean;
}

function targets(config: Config, { ids, backends, all }: DrillRequest): string[] {
  if (all) return [...config.backends.keys()];
  const keys = ids.length > 0 || backends ? ids.map((id) => keyNamed(id, config)) : [...config.keys.values()];
  return [...new Set([...keys.flatMap((key) => key.backends), ...(backends ?? [])])];
}

/** The `drill` command. `config` must have the backends that the request names. One outcome a backend. */
export function drill(notifier: Notifier, config: Config, request: DrillRequest): Promise<Delivery[]> {
  const names = targets(config, request);
  if (names.length === 0) throw new Failure('There is no backend to drill. Name one with --backends.');
  return notifier.send(
    names,
    testAlert('sent from the command line', config, request.ids.join(', ') || undefined),
    config,
  );
}

// A successor did not expect to hear from this server, so every message to one first says why it comes.
import { hostname } from 'node:os';
import { labelsOf } from '../config/labels.ts';
import type { Config } from '../config/load.ts';
import type { Message } from '../store/values.ts';
import { readerAt } from './holder-version.ts';

/** The text of the message. It is unchanged for a backend that is no successor, or that is one of the owner's own. */
export function withIntroduction(message: Message, backend: string, config: Config): string {
  const replaced = [...(config.handovers ?? [])].filter(([, successor]) => successor === backend).map(([name]) => name);
  const isSuccessor = replaced.length > 0 || config.backends.get(backend)?.standby || message.forSuccessor;
  if (!isSuccessor || (config.asWritten ?? config).owner?.backends.includes(backend)) return message.message;

  const reader = readerAt(backend, config, message.about?.key_id);
  const server = URL.parse(config.server.public_url ?? '')?.host ?? hostname();
  const reason =
    replaced.length > 0
      ? reader.text('successor.inPlaceOf', { backend: reader.list(labelsOf(replaced, config)) })
      : reader.text('successor.named');
  return `${reader.text('successor.whoseServer', { server })} ${reason}\n\n${message.message}`;
}

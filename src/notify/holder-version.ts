// The owner's messages are in English, and many name a command. They can also reach a holder or a successor: a holder's
// backend may be one of the key's backends, or the last one that works. Such a reader gets a version from the catalogue.
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { readerFor } from '../languages/load.ts';
import type { Reader } from '../languages/reader.ts';
import type { Message } from '../store/values.ts';

function isOwners(backend: string, config: Config): boolean {
  const { owner, notifications } = config.asWritten ?? config;
  return [...(owner?.backends ?? []), ...notifications.health_backends].includes(backend);
}

/** The keys whose holder reads this backend. A backend that the owner reads too counts as the owner's. */
export function keysHeldAt(backend: string, config: Config): Key[] {
  if (isOwners(backend, config)) return [];
  // A holder's backend that has been replaced is still the holder's.
  const holds = (key?: Key): boolean => key?.holder_backends.includes(backend) ?? false;
  return [...config.keys.values()].filter((key) => holds(key) || holds(config.asWritten?.keys.get(key.id)));
}

function isSuccessor(backend: string, config: Config): boolean {
  const standsIn = [...(config.handovers?.values() ?? [])].includes(backend);
  return (standsIn || config.backends.get(backend)?.standby === true) && !isOwners(backend, config);
}

/** A holder's backend is written to in the language of their key: this one if they hold it, or else their first. */
export function readerAt(backend: string, config: Config, keyId?: string): Reader {
  const held = keysHeldAt(backend, config);
  return readerFor(config, held.find(({ id }) => id === keyId) ?? held[0]);
}

/** Returns the message as this backend's reader should get it. */
export function versionFor(backend: string, message: Message, config: Config): Message {
  const { about, urgent, tag, drill, reason } = message;
  const held = keysHeldAt(backend, config);
  if (!about || (held.length === 0 && !isSuccessor(backend, config))) return message;

  const reader = readerAt(backend, config, about.key_id);
  const ownersWords = about.event === 'release' && config.keys.get(about.key_id ?? '')?.message?.trim();
  // A successor may be the only one left who can pass a problem on to somebody who can fix it.
  const isMonitors = about.event === 'problem' || about.event === 'recovered';
  const details = isMonitors && held.length === 0 && `${reader.text('alert.details')}\n${message.message}`;
  // No other link is passed on: some of the owner's links act in the owner's name.
  const denyUrl = tag === undefined ? undefined : message.link?.url;
  const title = reader.text(`alert.${about.event}.title`);
  return {
    about,
    urgent,
    tag,
    drill,
    reason,
    title: about.key_id ? `${title}: ${about.key_id}` : title,
    message: [ownersWords, reader.text(`alert.${about.event}`), details].filter(Boolean).join('\n\n'),
    facts: {
      [reader.text('alert.key')]: about.key_id,
      [reader.text('alert.source')]: about.source,
      [reader.text('alert.reference')]: about.reference,
      [reader.text('alert.deny')]: denyUrl,
      // A drill has a link because some carriers drop every SMS that has one.
      [reader.text('card.address')]: about.event === 'drill' ? config.server.public_url : undefined,
      [reader.text('message.contact')]: config.contact,
    },
    link: denyUrl ? { label: reader.text('alert.deny'), url: denyUrl, post: true } : undefined,
    translated: true,
  };
}

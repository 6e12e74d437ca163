// The messages to a key's holder_backends, in the holder's language and time zone.
import { publicLink } from '../config/links.ts';
import type { Config } from '../config/load.ts';
import type { Key } from '../config/schema.ts';
import { readerFor } from '../languages/load.ts';
import type { Reader } from '../languages/reader.ts';
import type { Lock, Message } from '../store/values.ts';

/** The address and the contact are facts, because a backend with a length limit cuts the text but never the facts. */
export function holderMessage(key: Key, config: Config, title: string, paragraphs: (string | undefined)[]): Message {
  const reader = readerFor(config, key);
  const url = publicLink(config, key.route);
  return {
    title,
    message: paragraphs.filter(Boolean).join('\n\n').trim(),
    facts: {
      [reader.text('card.address')]: url ?? key.route,
      [reader.text('message.contact')]: config.contact,
    },
    link: url ? { label: reader.text('message.keyPage'), url } : undefined,
    translated: true,
  };
}

export function openedForHolders(key: Key, { opening }: Lock, config: Config): Message {
  const reader = readerFor(config, key);
  const closes = opening
    ? reader.text('message.opened.until', { time: reader.dateAndTime(opening.at.wall + opening.lasts) })
    : reader.text('message.opened.untilCheckIn');
  const text = `${reader.text('message.opened', { key: key.id })} ${closes}`;
  return holderMessage(key, config, reader.text('message.opened.title', { key: key.id }), [text, key.instructions]);
}

export function closedForHolders(key: Key, config: Config): Message {
  const reader = readerFor(config, key);
  const title = reader.text('message.closed.title', { key: key.id });
  return holderMessage(key, config, title, [reader.text('message.closed', { key: key.id })]);
}

/** `problems` gives one paragraph for each thing that blocks the key. */
export function blockedMessage(
  key: Key,
  config: Config,
  isOpen: boolean,
  problems: (reader: Reader) => string[],
): Message {
  const reader = readerFor(config, key);
  const situation = reader.text(isOpen ? 'message.blocked.open' : 'message.blocked.overdue', { key: key.id });
  const title = reader.text('message.blocked.title', { key: key.id });
  return holderMessage(key, config, title, [situation, ...problems(reader), reader.text('message.blocked.advice')]);
}

export function unblockedMessage(key: Key, config: Config, isOpen: boolean): Message {
  const reader = readerFor(config, key);
  const text = reader.text(isOpen ? 'message.unblocked.open' : 'message.unblocked.locked', { key: key.id });
  return holderMessage(key, config, reader.text('message.unblocked.title', { key: key.id }), [text]);
}

export function cardReminder(key: Key, config: Config): Message {
  const reader = readerFor(config, key);
  const text = reader.text('message.testCard', { key: key.id, button: reader.text('button.test') });
  return holderMessage(key, config, reader.text('message.testCard.title', { key: key.id }), [text]);
}

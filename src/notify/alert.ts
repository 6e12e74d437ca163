import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Message } from '../store/values.ts';
import { oneLine } from '../util/text.ts';
import { formatTime } from '../util/time.ts';
import type { Alert } from './backend.ts';
import { defang } from './reason.ts';

export function makeAlert(draft: Message, now: number): Alert {
  const { title, message, facts, urgent = false, id = randomUUID(), link, tag, drill } = draft;
  const origin = draft.translated ? {} : { Time: formatTime(now), Host: hostname() };
  const lines = Object.entries({ ...facts, ...origin }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${oneLine(value, 400)}`,
  );
  const reason = draft.reason && defang(draft.reason);
  return { id, title: oneLine(title), message, facts: lines.join('\n'), reason, urgent, link, tag, drill };
}

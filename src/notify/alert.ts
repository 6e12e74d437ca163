import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Draft } from '../store/values.ts';
import { oneLine } from '../util/text.ts';
import { formatTime } from '../util/time.ts';
import type { Alert } from './backend.ts';

export function makeAlert({ title, message, facts, urgent = false, id = randomUUID() }: Draft, now: number): Alert {
  const lines = Object.entries({ ...facts, Time: formatTime(now), Host: hostname() }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${oneLine(value, 400)}`,
  );
  return { id, title: oneLine(title), message, facts: lines.join('\n'), urgent };
}

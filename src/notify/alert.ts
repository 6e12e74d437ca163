import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { oneLine } from '../text.ts';
import { formatTime } from '../time.ts';
import type { Alert } from './backend.ts';

export interface Draft {
  title: string;
  message: string;
  /** Each becomes a line of `Name: value`. Time and host are added. */
  facts?: Record<string, string | undefined>;
  urgent?: boolean;
  id?: string;
}

export function makeAlert({ title, message, facts, urgent = false, id = randomUUID() }: Draft, now: number): Alert {
  const lines = Object.entries({ ...facts, Time: formatTime(now), Host: hostname() }).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}: ${oneLine(value, 400)}`,
  );
  return { id, title: oneLine(title), message, facts: lines.join('\n'), urgent };
}

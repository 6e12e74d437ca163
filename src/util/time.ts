export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS: Record<string, number> = { d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };

/** `90s`, `15m`, `48h` or `30d` in milliseconds; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const [, count, unit = ''] = /^(\d{1,6}(?:\.\d+)?) ?(ms|[smhd])$/.exec(text.trim()) ?? [];
  const size = UNITS[unit];
  return size === undefined ? undefined : Math.round(Number(count) * size);
}

/** The two largest units, as in `6d 23h`. */
export function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / SECOND));
  const counts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const first = counts.findIndex((count) => count > 0);
  const parts = counts.map((count, i) => (count > 0 && i <= first + 1 ? `${count}${'dhms'[i]}` : ''));
  return parts.filter(Boolean).join(' ') || '0s';
}

/** The two largest units, as in `6 days 23 hours`. */
export function durationInWords(ms: number): string {
  const units: Record<string, string> = { d: 'day', h: 'hour', m: 'minute', s: 'second' };
  return formatDuration(ms).replace(
    /(\d+)(\w)/g,
    (_, count, unit) => `${count} ${units[unit]}${count === '1' ? '' : 's'}`,
  );
}

/** `2031-01-01` (the start of that day in UTC) or an RFC 3339 time with a zone; undefined for anything else. */
export function parseTime(text: string): number | undefined {
  const [, day, time] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)))?$/.exec(text) ?? [];
  const ms = Date.parse(`${day}T${time ?? '00:00Z'}`);
  // Date.parse takes 30 February for a day in March.
  return !Number.isNaN(ms) && formatTime(Date.parse(`${day}`)).startsWith(`${day}`) ? ms : undefined;
}

/** RFC 3339 in UTC, to the second. */
export function formatTime(ms: number): string {
  return new Date(ms).toISOString().replace(/\.\d+Z$/, 'Z');
}

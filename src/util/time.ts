export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
const MONTH = 30 * DAY;
const YEAR = 365 * DAY;

/** From the largest down. Only `m` is case-sensitive, since `M` is a month to some programs and a minute to others. */
const UNITS: [RegExp, number][] = [
  [/^(y|yrs?|years?)$/i, YEAR],
  [/^(mos?|months?)$/i, MONTH],
  [/^(w|wks?|weeks?)$/i, 7 * DAY],
  [/^(d|days?)$/i, DAY],
  [/^(h|hrs?|hours?)$/i, HOUR],
  [/^m$/, MINUTE],
  [/^(mins?|minutes?)$/i, MINUTE],
  [/^(s|secs?|seconds?)$/i, SECOND],
  [/^(ms|msecs?|milliseconds?)$/i, 1],
];
/** The longest duration. Adding it to the present time still gives a valid Date. */
const LONGEST = 1_000_000 * DAY;
const MAX_TEXT_LENGTH = 100;

/** Collapses white space. Returns an empty string if it is too long to be a duration or a time. */
function normaliseSpaces(text: string): string {
  const plain = text.trim().replace(/\s+/g, ' ');
  return plain.length > MAX_TEXT_LENGTH ? '' : plain;
}

/** ISO 8601's `P1MT5M` as `1mo5min`. Other text stays. */
function fromIsoDuration(text: string): string {
  const [iso, days = '', time = ''] = /^P((?:[\d.]+[YMWD])*)(?:T((?:[\d.]+[HMS])+))?$/.exec(text) ?? [];
  return iso ? days.replace('M', 'mo') + time.replace('M', 'min') : text;
}

/** `6M`, or an `m` where months would stand: right after years, or before weeks or days. */
function hasAmbiguousM(text: string): boolean {
  return /^[^P]*\d ?M(?![A-Za-z])/.test(text) || /\d ?y[a-z, ]*[\d.]+ ?m(?![a-z])|\d ?m[ ,]*[\d.]+ ?[wd]/i.test(text);
}

/** `90s`, `2w`, `1h30m`, `6 days 23 hours` or `P7D` in milliseconds; undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  // The pages write "1,500 days".
  const written = normaliseSpaces(text).replace(/^([1-9]\d{0,2}),(\d{3} days)$/, '$1$2');
  if (hasAmbiguousM(written)) return undefined;
  let total = 0;
  let previous = Infinity;
  for (const part of fromIsoDuration(written).split(/(?<=[a-z]),?(?: and)? ?(?=[\d.])/i)) {
    const [, count, unit = ''] = /^(\d+(?:\.\d+)?|\.\d+) ?([a-z]+)$/i.exec(part) ?? [];
    const size = UNITS.find(([name]) => name.test(unit))?.[1];
    if (size === undefined || size >= previous) return undefined;
    total += Number(count) * size;
    previous = size;
  }
  return total <= LONGEST ? Math.round(total) : undefined;
}

/** For text that `parseDuration` refuses: a sentence that says why, if there is a specific reason. */
export function whyNoDuration(text: string): string | undefined {
  const written = normaliseSpaces(text);
  if (hasAmbiguousM(written)) return 'Here M or m could be minutes or months: write min or mo.';
  if (/^\d+,\d/.test(written)) return 'A comma in a number is ambiguous: write 1.5h or 1500s.';
  return /^\d+:\d\d$/.test(written) ? 'A colon could follow hours or minutes: write 1h30m or 1m30s.' : undefined;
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

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(sun|mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?)(day)?\b/i;
const CLOCK =
  /(?:(?<=\d)T| at | )(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)?(?: ?([ap])m)? ?(Z|UTC|GMT)?(?:([+-])(\d\d?)(?::?(\d\d))?)?(?= |$)/i;

function twoDigits(number: string | number): string {
  return String(number).padStart(2, '0');
}

/** Every date that the text could mean, in the form `2031-01-31`. */
function daysOf(text: string): string[] {
  const date = text.replace(WEEKDAY, '').replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  const fields = date.replace(/(?<=\d)(st|nd|rd|th)\b/i, '').match(/[^ ,./-]+/g) ?? [];
  const [a = '', b = '', c = ''] = fields;
  const orders = /^\d{4}$/.test(a)
    ? [{ year: a, month: b, day: c }]
    : [
        { year: c, month: b, day: a },
        { year: c, month: a, day: b },
      ];
  const days = orders.map(({ year, month, day }) => {
    const named = month.length >= 3 && MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
    return `${year}-${twoDigits(named || month)}-${twoDigits(day)}`;
  });
  // Date.parse takes 30 February for a day in March.
  const exists = (day: string): boolean => /^\d{4}-\d\d-\d\d$/.test(day) && !!new Date(day).toJSON()?.startsWith(day);
  return fields.length === 3 ? [...new Set(days.filter(exists))] : [];
}

/** The time of day in the text, as `12:00+01:00`. Undefined if it has no zone. */
function clockOf(text: string): string | undefined {
  const [clock, hour, minute, seconds = '', half, utc, sign, zoneHours = '', zoneMinutes = '00'] =
    CLOCK.exec(text) ?? [];
  if (!clock) return '00:00Z';
  if (!utc && !sign) return undefined;
  const hours = half && Number(hour) <= 12 ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  return `${twoDigits(hours)}:${minute}${seconds}${sign ? `${sign}${twoDigits(zoneHours)}:${zoneMinutes}` : 'Z'}`;
}

/**
 * A date such as `2031-01-31` or `31 January 2031` (the start of that day in UTC), or one with a time and a zone.
 * Undefined for anything else, including ambiguous dates.
 */
export function parseTime(text: string): number | undefined {
  const written = normaliseSpaces(text);
  const [day, another] = daysOf(written.replace(CLOCK, ''));
  const clock = clockOf(written);
  const ms = day && clock && !another ? Date.parse(`${day}T${clock}`) : Number.NaN;
  return Number.isNaN(ms) ? undefined : ms;
}

/** As `whyNoDuration`, for `parseTime`. */
export function whyNoTime(text: string): string | undefined {
  const written = normaliseSpaces(text);
  const days = daysOf(written.replace(CLOCK, ''));
  if (days.length > 1) return `It could be ${days.join(' or ')}: write one of those.`;
  const lacksZone = !clockOf(written) || /:\d\d( ?[AP]M)? (?!UTC|GMT)[A-Z]{3,5}\b/.test(written);
  return lacksZone ? 'Give its time zone as UTC, or as an offset such as +01:00.' : undefined;
}

/** RFC 3339 in UTC, to the second. */
export function formatTime(ms: number): string {
  return new Date(ms).toISOString().replace(/\.\d+Z$/, 'Z');
}

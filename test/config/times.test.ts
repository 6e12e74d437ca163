import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromNow } from '../../src/http/pages/layout.ts';
import { DAY, durationInWords, formatDuration, HOUR, MINUTE, parseDuration, parseTime } from '../../src/util/time.ts';
import { load, loadKey } from './support.ts';

const interval = (text) => load({ monitor: { interval: text } }).monitor.interval;

test.each([
  ['2w', 14 * DAY],
  ['1y', 365 * DAY],
  ['6mo', 180 * DAY],
  ['6 Months', 180 * DAY],
  ['6m', 6 * MINUTE],
  ['7 days', 7 * DAY],
  ['7\u00a0D', 7 * DAY],
  ['1h30m', 90 * MINUTE],
  ['1 day 5 m', DAY + 5 * MINUTE],
  ['1 week, 2 days and 3 hrs', 9 * DAY + 3 * HOUR],
  ['.5h', 30 * MINUTE],
  ['1.500 s', 1500],
  ['500ms', 500],
  ['1,500 days', 1500 * DAY],
  ['P1MT5M', 30 * DAY + 5 * MINUTE],
])('the duration %s', (text, ms) => {
  expect(interval(text)).toBe(ms);
});

test.each([
  ['6M', 'minutes or months'],
  ['1y6m', 'minutes or months'],
  ['6m 2d', 'minutes or months'],
  ['1,5h', 'A comma in a number'],
  ['1:30', 'hours or minutes'],
  ['1h30', 'with a unit'],
  ['1d 1d', 'with a unit'],
  ['-7d', 'with a unit'],
  ['3 days ago', 'with a unit'],
  ['999999y', 'with a unit'],
  ['101y', 'must be between'],
])('the duration %s is refused', (text, cause) => {
  expect(() => interval(text)).toThrow(cause);
});

test('any duration that is printed is read back', () => {
  const property = fc.property(fc.integer({ min: 1, max: 2 ** 31 - 1 }), fc.nat(25), (number, shift) => {
    const ms = Math.max(1, number >> shift) * 1000;
    const short = formatDuration(ms);
    expect(formatDuration(parseDuration(short))).toBe(short);
    expect(parseDuration(durationInWords(ms))).toBe(parseDuration(short));
    expect(Math.abs(parseDuration(fromNow(ms).replace('in ', '')) / ms - 1)).toBeLessThanOrEqual(0.25);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ...[
    '2031-1-31',
    '2031/01/31',
    '20310131',
    '31 January 2031',
    'Jan 31st, 2031',
    '31-JAN-2031',
    '31.1.2031',
    '1/31/2031',
  ].map((text) => [text, '00:00']),
  ['Fri, 31 Jan 2031 12:00 UTC', '12:00'],
  ['Fri Jan 31 12:00:00 UTC 2031', '12:00'],
  ['2031-01-31t12:00z', '12:00'],
  ['2031-01-31 12:00:00 +0100', '11:00'],
  ['2031-01-31T12:00:00.000-05:30', '17:30'],
  ['January 31, 2031 at 12:30 AM UTC', '00:30'],
  ['31 Jan 2031, 3:00 pm GMT+2', '13:00'],
])('the time %s', (text, clock) => {
  expect(loadKey({ expires: text }).expires).toBe(Date.parse(`2031-01-31T${clock}Z`));
});

test.each([
  ['01/02/2031', 'could be 2031-02-01 or 2031-01-02'],
  ['2031-01-31 12:00', 'time zone'],
  ['2031-01-31 12:00 CST', 'time zone'],
  ['2031-01-31T25:00Z', 'must be a date'],
  ['30 February 2031', 'must be a date'],
  ['31/01/31', 'must be a date'],
  ['January 2031', 'must be a date'],
  ['2031\u201301\u201331', 'a typographic dash'],
])('the time %s is refused', (text, cause) => {
  expect(() => loadKey({ expires: text })).toThrow(cause);
});

test('any time is read back, in RFC 3339 and as the pages and mail write it', () => {
  const property = fc.property(fc.nat(2 ** 31), (seconds) => {
    const date = new Date(seconds * 1000);
    expect([date.toISOString(), date.toUTCString()].map(parseTime)).toEqual([+date, +date]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

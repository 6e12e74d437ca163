import { expect, test } from 'vitest';
import { HashQueue } from '../../src/auth/hash-queue.ts';
import { RateLimiter } from '../../src/auth/rate-limiter.ts';

const settle = () => new Promise(setImmediate);

function makeQueue(failures) {
  const queue = new HashQueue((source) => failures[source] ?? 0);
  const running = new Map();
  const add = (source) =>
    queue.run(source, () =>
      new Promise((resolve) => running.set(source, resolve)).finally(() => running.delete(source)),
    );
  return { add, running };
}

test('sources with failures share one slot, so a source without any starts at once', async () => {
  const { add, running } = makeQueue({ worst: 9, bad: 5, mild: 1 });
  for (const source of ['bad', 'worst', 'mild', 'holder', 'other']) add(source);
  await settle();
  expect([...running.keys()]).toEqual(['bad', 'holder']);

  const order = [];
  while (running.size > 0) {
    const [[source, finish]] = running;
    order.push(source);
    finish(true);
    await settle();
  }
  expect(order).toEqual(['bad', 'holder', 'other', 'mild', 'worst']);
});

test("a source's other jobs count against it, so it cannot take both slots before it has failed", async () => {
  const queue = new HashQueue(() => 0);
  const started = [];
  const finishers = [];
  const add = (source) =>
    queue.run(source, () => {
      started.push(source);
      return new Promise((finish) => finishers.push(finish));
    });
  for (const source of ['guesser', 'guesser', 'guesser', 'holder']) add(source);
  await settle();
  expect(started).toEqual(['guesser', 'holder']);

  // Jobs that have ended no longer count.
  for (; finishers.length > 0; await settle()) finishers.shift()();
  for (const source of ['holder', 'guesser']) add(source);
  await settle();
  expect(finishers).toHaveLength(2);
});

test('a full queue drops the job with the highest penalty, not the newest', async () => {
  const { add, running } = makeQueue(Object.fromEntries(Array.from({ length: 200 }, (_, i) => [i, i + 1])));
  const dropped = [];
  const watch = (source) => add(source).then(() => dropped.push(source));
  for (const source of ['first', 'second', ...Array(128).keys(), 'holder']) watch(source);
  await settle();
  expect([dropped, [...running.keys()]]).toEqual([[127], ['first', 'second']]);
});

test('refused attempts do not lengthen a block', () => {
  let now = 0;
  const limiter = new RateLimiter({ mono: () => now }, 60_000);
  expect([limiter.take('x', 2), limiter.take('x', 2)]).toEqual([0, 0]);
  for (now = 1000; now < 60_000; now += 1000) expect(limiter.take('x', 2)).toBe(60_000 - now);
  expect(limiter.take('x', 2)).toBe(0);
});

test('the rate limiter forgets the least recently used names, so its memory is bounded', () => {
  const limiter = new RateLimiter({ mono: () => 0 }, 60_000);
  for (let i = 0; i < 30_000; i++) limiter.take(`name${i}`, 1);
  expect([limiter.count('name0'), limiter.count('name29999')]).toEqual([0, 1]);
});

test('the rate limiter remembers a name while 10,000 others follow it', () => {
  const limiter = new RateLimiter({ mono: () => 0 }, 60_000);
  for (let i = 0; i <= 10_000; i++) limiter.take(`name${i}`, 1);
  expect(limiter.count('name0')).toBe(1);
});

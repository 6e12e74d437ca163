import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { RefusalQueue } from '../../src/http/refusal-queue.ts';

test('sends eight refusals in each turn of the event loop, oldest first', async () => {
  const queue = new RefusalQueue();
  for (const _ of [1, 2]) {
    const gone = [];
    const all = Array.from({ length: 20 }, (_, i) => i);
    for (const i of all) void queue.wait().then(() => gone.push(i));
    for (const count of [8, 16, 20]) {
      await nextTurn();
      expect(gone).toEqual(all.slice(0, count));
    }
  }
});

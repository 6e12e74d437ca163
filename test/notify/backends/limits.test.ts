import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fit } from '../../../src/notify/fit.ts';
import { DENY_LINK, FACTS, pair } from '../../support/providers/backend.ts';
import { TYPES } from '../../support/providers/index.ts';

test.each(TYPES)('%s cuts a long message and title, and keeps the facts and the link whole', async (type) => {
  const { send, last } = await pair(type);
  for (const filler of ['x', '🚨', '鍵', '"', '&<*_ @a']) {
    await send({ title: filler.repeat(600), message: `Start ${filler.repeat(70_000)}` });
    for (const fact of ['Key: estate', 'Source: 192.0.2.7', 'Time: 2031-01-01T00:00:00Z', DENY_LINK, 'Start '])
      expect(last().text).toContain(fact);
    expect(last().text.isWellFormed()).toBe(true);
  }
});

test.each(TYPES)('%s carries a short message with emoji and CJK unchanged', async (type) => {
  const { send, last } = await pair(type);
  await send({ message: '🚨 鍵 für Ana' });
  expect(last().text).toContain('🚨 鍵 für Ana');
  expect(last().text).not.toContain('…');
});

test('any message fits, and is cut no more than it has to be', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 300, size: 'max' });
  const property = fc.property(text, fc.integer({ min: 10, max: 400 }), (message, room) => {
    const limit = FACTS.length + room;
    const result = fit({ id: '', title: '', message, facts: FACTS, urgent: true }, { limit });
    const whole = `${message}\n\n${FACTS}`;
    if (whole.length <= limit) return result === whole;
    expect([limit - 1, limit]).toContain(result.length);
    expect(result.endsWith(`…\n\n${FACTS}`) && result.isWellFormed()).toBe(true);
    expect(message.startsWith(result.slice(0, -FACTS.length - 3))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

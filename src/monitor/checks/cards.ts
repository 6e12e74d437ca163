// Warns the owner of a holder who does not test their card, since the card or its password may be lost.
import type { Key } from '../../config/schema.ts';
import { DAY, formatTime } from '../../util/time.ts';
import { cardRecord, testDueAt } from '../card-records.ts';
import type { Finding } from '../findings.ts';
import { activeKeys, type CheckContext } from './check.ts';

/** A holder has this long to answer a reminder, or half of `test_every` if that is shorter. */
const TIME_TO_ANSWER = 14 * DAY;

function checkCard(key: Key, context: CheckContext): Finding[] {
  const record = cardRecord(context, key);
  const due = testDueAt(key, record);
  if (due === undefined || record.asked === undefined || context.store.bestEffort('freeze').get(key.id)) return [];
  const canRemind = key.holder_backends.length > 0;
  const timeToAnswer = canRemind ? Math.min(TIME_TO_ANSWER, (key.test_every ?? 0) / 2) : 0;
  if (context.clock.wall() < Math.max(record.asked, due) + timeToAnswer) return [];

  const since = record.tested === undefined ? 'yet' : `since ${formatTime(record.tested)}`;
  const text = `the holder of ${key.id} has not tested the card ${since}`;
  const reminder = record.reminded ? 'They did not answer a reminder.' : 'No reminder could be sent to them.';
  const remedy = 'Ask them to open the address on the card and press "Test this card".';
  const message = `The holder of ${key.id} has not tested the card ${since}, so it may be lost. ${reminder} ${remedy}`;
  return [
    {
      severity: 'warning',
      subject: { type: 'key', name: key.id },
      id: `card test ${key.id} ${due}`,
      title: `Card not tested: ${key.id}`,
      text,
      message,
      remindEvery: 30 * DAY,
      ownerFirst: true,
    },
  ];
}

export function checkCards(context: CheckContext): Finding[] {
  return activeKeys(context).flatMap((key) => (key.test_every === undefined ? [] : checkCard(key, context)));
}

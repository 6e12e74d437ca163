import { expect, test } from 'vitest';
import { KEY_TEXT } from '../../support/daemon.ts';
import { backendFor, FACTS, failureOf, pair } from '../../support/providers/backend.ts';
import { standIn } from '../../support/providers/index.ts';
import { siteWith } from '../../support/providers/site.ts';

const [ANA, BEN] = ['+12025550123', '+447700900123'];
const formOf = ({ raw }) => Object.fromEntries(new URLSearchParams(raw));

test('a key waits until each SMS has got far enough, and none is sent twice', async () => {
  const cases = {
    slow: [['queued', 'sending', 'sent'], {}, true],
    unlisted: [[[404, {}], [500, 'oops'], 'delivered'], {}, true],
    delivered: [['sent', 'delivered'], { confirm: 'delivered' }, true],
    filtered: [['sent', 'undelivered'], { confirm: 'delivered' }, /is ."undelivered.": error 30007; it was filtered/],
    unreported: [['sent'], { confirm: 'delivered' }, /still ."sent.".*set confirm: sent/],
    stuck: [['queued'], {}, /still ."queued/],
    failed: [['failed'], {}, /is ."failed/],
    canceled: [['queued', 'canceled'], {}, /is ."canceled/],
  };
  const [providers, sections] = [{}, {}];
  for (const [id, [fate, options]] of Object.entries(cases)) {
    providers[id] = await standIn('twilio');
    providers[id].fates = { [ANA]: ['read'], [BEN]: fate };
    sections[id] = { ...providers[id].section, to: [ANA, BEN], ...options };
  }
  const site = await siteWith(sections, { config: { notifications: { timeout: '6s' } } });
  const daemon = await site.start();
  const answers = await Promise.all(Object.keys(cases).map((id) => daemon.get(id)));
  await daemon.stop();
  for (const [i, [id, [, , outcome]]] of Object.entries(cases).entries()) {
    expect(answers[i].json.key_part, id).toBe(outcome === true ? KEY_TEXT : undefined);
    if (outcome !== true) expect(daemon.output).toMatch(new RegExp(`"${id} did not confirm: .*${outcome.source}`));
    const alerts = providers[id].messages.filter(({ text }) => text.startsWith('Emergency key access'));
    expect(alerts.map((alert) => formOf(alert).To).sort(), id).toEqual([ANA, BEN]);
  }
});

test('an SMS that has failed is sent again when its alert is retried', async () => {
  const { provider, send } = await pair('twilio');
  provider.fates[ANA] = ['failed'];
  await failureOf(send({ id: 'one' }));
  provider.fates[ANA] = ['sent'];
  await send({ id: 'one' });
  expect(provider.messages).toHaveLength(2);
});

test.each([572_006, 575_001])('the error %i is explained as the limit of a trial account', async (code) => {
  const { provider, send } = await pair('twilio');
  provider.fault = [400, { code, message: 'Refused', status: 400 }];
  expect((await failureOf(send())).message).toMatch(new RegExp(`error ${code}; .*trial.*Upgrade the account`));
});

test('the text is short, and its punctuation is from the GSM alphabet', async () => {
  const { send, last } = await pair('twilio');
  await send({ message: `“Ana’s key” – für\u00a0dich ${'x'.repeat(2000)}` });
  expect(last().text).toMatch(/^Key released\n\n"Ana's key" - für dich x+\.\.\.\n\nKey: estate/);
  expect(last().text.length).toBeLessThan(FACTS.length + 340);
});

test.each([
  [
    { to: '+1 (202) 555-0123, +1.202.555.0123', from: '+44 (0)7700 900123' },
    { To: ANA, From: BEN },
  ],
  [{ from: 'Keys' }, { To: ANA, From: 'Keys' }],
  [{ from: `MG${'a'.repeat(32)}` }, { To: ANA, MessagingServiceSid: `MG${'a'.repeat(32)}` }],
])('%j is sent as %j', async (options, form) => {
  const { provider, send } = await pair('twilio', options);
  await send();
  expect(provider.messages.map(formOf)).toEqual([{ ...form, Body: expect.any(String) }]);
});

test.each([
  [{ to: '0170 1234567' }, /to.* with \+ and its country code/],
  [{ to: [] }, /to is empty/],
  [{ from: '2025550100' }, /from must be a number with \+/],
  [{ account_sid: `SK${'a'.repeat(32)}` }, /not an API key/],
])('%j is refused', async (options, words) => {
  const { section } = await standIn('twilio');
  expect(() => backendFor({ ...section, ...options })).toThrow(words);
});

test.each([
  [{ account: { status: 'suspended' } }, 'rejected', /not active: suspended/],
  [{ balance: '-0.02' }, 'quota', /balance is -0.02 USD/],
  [{ numberPages: [[]] }, 'rejected', /not a number of this account/],
  [{ numberPages: [[{ phone_number: '+12025550100', capabilities: { sms: false } }]] }, 'rejected', /cannot send SMS/],
])('the probe fails with %j', async (state, reason, words) => {
  const { provider, probe } = await pair('twilio');
  Object.assign(provider, state);
  expect(await failureOf(probe())).toMatchObject({ reason, message: expect.stringMatching(words) });
});

test('the probe takes a subaccount and a later page, and warns of a trial and a low balance', async () => {
  const { provider, probe } = await pair('twilio');
  provider.balance = undefined;
  provider.numberPages.unshift([{ phone_number: '+120255501001' }]);
  expect(await probe()).toMatchObject({ proved: ['connection', 'login', 'sender'], warnings: [] });
  Object.assign(provider, { balance: '0.40', account: { status: 'active', type: 'Trial' } });
  expect((await probe()).warnings).toEqual([
    expect.stringMatching(/0.4 USD.*low/),
    expect.stringMatching(/trial.*refused free text/),
  ]);
  expect((await backendFor({ ...provider.section, from: 'Keys' }).probe()).unproved).toContain('sender');
});

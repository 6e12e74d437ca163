import { expect, test } from 'vitest';
import { KEY_TEXT, keyConfig, serveSite } from '../../support/daemon.ts';
import { faultsOf, standIn, TYPES } from '../../support/providers/index.ts';

const TIMEOUT = '3s';
const ENDLESS = ['hang', 'a confirmation that never ends'];

/** Runs `work` on each case, with fewer at a time than the daemon lets wait for a password check. */
async function inTurns(cases, work) {
  const waiting = [...cases];
  const worker = async () => {
    while (waiting.length > 0) await work(waiting.shift());
  };
  await Promise.all(Array.from({ length: 30 }, worker));
}

test('each way of not confirming, for each type, blocks the release, and the next release works', async () => {
  const cases = [];
  for (const type of TYPES) {
    for (const fault of faultsOf(type)) {
      cases.push({ id: `${type}-${fault.replace(/\W+/g, '-')}`, fault, provider: await standIn(type) });
    }
  }
  const { site, daemon } = await serveSite({
    config: {
      keys: Object.fromEntries(cases.map(({ id }) => [id, keyConfig(id, { backends: ['a', id] })])),
      notifications: { timeout: TIMEOUT },
    },
    backends: Object.fromEntries(cases.map(({ id, provider }) => [id, provider.section])),
  });
  const about = (id, messages) => messages.filter(({ text }) => text.includes(`Key: ${id}`));

  await inTurns(cases, async ({ id, fault, provider }) => {
    provider.fault = fault;
    // On a loaded machine the deadline can pass before the alert has met the fault.
    for (let tries = 0; tries < 8 && about(id, provider.tries).length === 0; tries++) {
      const { status, json, text } = await daemon.get(id);
      expect([status, json.code], id).toEqual([503, 'notification_failed']);
      expect(json.failed_backends).toContain(id);
      expect(text).not.toContain(KEY_TEXT);
    }
    expect(about(id, provider.tries), id).not.toEqual([]);
    expect(provider.requests?.filter(({ query }) => query.has('moved')) ?? [], id).toEqual([]);
  });
  expect(site.record('released')).toEqual([]);

  site.config.notifications.timeout = '1m';
  site.save();
  expect((await daemon.reload()).msg).toBe('Reloaded');
  for (const { id } of cases.filter(({ fault }) => ENDLESS.includes(fault))) {
    expect(daemon.output).toContain(`${id} did not confirm: no confirmation within ${TIMEOUT}`);
  }

  await inTurns(cases, async ({ id, provider }) => {
    provider.fault = undefined;
    const { json } = await daemon.get(id);
    expect(json, id).toMatchObject({ key_part: KEY_TEXT, notified_backends: ['a', id] });
    expect(provider.messages.filter(({ text }) => text.includes(json.release_id))).not.toEqual([]);
  });
}, 300_000);

test('a temporary failure is retried within the same release', async () => {
  const backends = {};
  const providers = [];
  for (const type of TYPES) {
    const provider = Object.assign(await standIn(type), { fault: 'server error', faultsLeft: 1 });
    backends[type] = provider.section;
    providers.push(provider);
  }
  const config = { keys: { all: keyConfig('all', { backends: TYPES }) }, notifications: { timeout: '50s' } };
  const { daemon } = await serveSite({ config, backends });
  expect((await daemon.get('all')).json).toMatchObject({ key_part: KEY_TEXT, notified_backends: TYPES });
  for (const { tries, messages } of providers) expect([tries.length, messages.length]).toEqual([2, 1]);
});

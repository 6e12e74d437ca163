import { expect, test } from 'vitest';
import { KEY_TEXT } from '../support/daemon.ts';
import { hostLocked } from '../support/unlock.ts';

async function setRules({ site, daemon }, id, unlock) {
  Object.assign(site.config.keys[id], { unlock, holder_backends: undefined });
  site.save();
  expect((await daemon.reload()).msg).toBe('Reloaded');
}

test('rules that a reload adds stop a release whose alerts are on their way', async () => {
  const served = await hostLocked({ unlock: [] }, { config: { notifications: { timeout: '50s' } } });
  served.inbox.modes.b = ({ title }) => title.startsWith('Emergency') && setRules(served, 'plain', []);
  const { status, text } = await served.daemon.get('plain');
  expect([status, text.includes(KEY_TEXT)]).toEqual([423, false]);
  expect(served.site.record('released')).toEqual([]);
});

test('a key that lost its rules and gets new ones does not keep its old grant', async () => {
  const served = await hostLocked({ unlock: [] });
  expect((await served.owner('keys/estate/grant')).json.state).toBe('open');
  await setRules(served, 'estate', undefined);
  await setRules(served, 'estate', [{ wait: '7d' }]);
  expect((await served.daemon.get('estate')).json.state).toBe('waiting');
});

test('a request that began before a reload alerts the backends that it began with', async () => {
  const { daemon, inbox, site, owner } = await hostLocked(
    { unlock: [] },
    { config: { notifications: { timeout: '50s' } } },
  );
  inbox.modes.b = async () => {
    inbox.modes.b = undefined;
    site.backends.a.topic = 'elsewhere';
    site.save();
    await daemon.reload();
    await owner('keys/estate/grant');
  };
  const alerted = ({ json }) =>
    ['a', 'elsewhere'].filter((topic) => inbox.to(topic, new RegExp(`Release: ${json.release_id}`)).length > 0);
  expect(alerted(await daemon.get('estate'))).toEqual(['a']);
  expect(alerted(await daemon.get('estate'))).toEqual(['elsewhere']);
});

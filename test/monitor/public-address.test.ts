import { expect, onTestFinished, test } from 'vitest';
import { startDaemon } from '../../src/daemon.ts';
import { systemClock } from '../../src/util/clock.ts';
import { eventually, HASH, hostSite, keyConfig, makeSite, PASSWORD, request } from '../support/daemon.ts';
import { QUICK } from '../support/monitor.ts';
import { freePort, startProxy } from '../support/proxy.ts';

async function siteBehindProxy(keys = { backup: keyConfig('backup') }) {
  const port = await freePort();
  const proxy = await startProxy(port);
  const site = await makeSite({
    hosted: true,
    files: { 'ca.pem': proxy.certificate.cert },
    config: {
      keys,
      server: { port, public_url: proxy.url },
      owner: { password_hash: HASH, backends: ['a'] },
      monitor: { ...QUICK, public_url_ca_file: 'ca.pem' },
    },
  });
  return { site, proxy, port };
}

test('a failing public address is a warning until it has worked once, and an incident after that', async () => {
  const estate = keyConfig('estate', { unlock: [{ wait: '7d' }], allow_from: ['127.0.0.1'] });
  const { site, proxy, port } = await siteBehindProxy({ backup: keyConfig('backup'), estate });
  // Another daemon, with the same routes.
  proxy.upstream = new URL((await hostSite()).daemon.url).port;
  const daemon = await site.start();
  const health = async () => (await daemon.get('health')).json;
  expect(await health()).toMatchObject({
    status: 'ok',
    warnings: [expect.stringMatching(/has not worked yet.*HTTP 401/)],
  });

  Object.assign(proxy, { upstream: port, forwards: false });
  expect((await health()).warnings).toEqual([expect.stringContaining('X-Forwarded-For')]);
  proxy.forwards = true;
  proxy.answer = ({ url }) => url.includes('/deny/') && [404];
  await eventually(async () =>
    expect((await health()).warnings).toEqual([expect.stringContaining('deny links do not work')]),
  );
  expect([site.record(), site.inbox.to('health', /Incident/)]).toEqual([[], []]);

  await eventually(() => expect(site.inbox.to('health', /^.*Deny links do not work/)).toHaveLength(1));
  expect((await daemon.get('estate')).json.delayed).toBe('address_down');
  await proxy.stop();
  await eventually(() => expect(site.inbox.to('health', /Incident: public address/)).toHaveLength(1));
  const { keys } = (await daemon.get('owner')).json;
  expect(keys).toMatchObject([{ ready: false }, { ready: false, lock: { delayed: 'address_down' } }]);
  expect((await daemon.get('backup')).status).toBe(200);
  expect((await daemon.request('/backup?self-check=guess')).status).toBe(401);

  site.config.monitor.check_public_url = false;
  site.save();
  await daemon.reload();
  await eventually(() => expect(site.inbox.to('health', /All clear: public address/)).toHaveLength(1));
  expect((await daemon.get('estate')).json.delayed).toBeUndefined();
});

test('warns when less than a fifth of the lifetime of the certificate is left', async () => {
  const { site } = await siteBehindProxy();
  // It is valid from 2020 to 9999.
  let now = Date.UTC(7600, 0);
  const daemon = await startDaemon(site.file, () => {}, { ...systemClock, wall: () => now });
  onTestFinished(daemon.stop);
  const warnings = async () => (await request(`${daemon.url}/health`, { auth: `health:${PASSWORD}` })).json.warnings;
  expect(await warnings()).toEqual([]);
  now = Date.UTC(9000, 0);
  await eventually(async () =>
    expect(await warnings()).toEqual([expect.stringMatching(/certificate .* expires at 9999/)]),
  );
  await eventually(() => expect(site.inbox.to('health', /Certificate not renewed/)).toHaveLength(1));
});

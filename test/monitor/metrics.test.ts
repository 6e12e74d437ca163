import { expect, onTestFinished, test } from 'vitest';
import { eventually, hostSite, keyConfig, PASSWORD } from '../support/daemon.ts';
import { startProvider } from '../support/providers/index.ts';

test('a scrape gives the status without a probe or a message', async () => {
  const odd = 'o"d\\d';
  const ntfy = await startProvider('ntfy');
  onTestFinished(ntfy.close);
  ntfy.revoked = true;
  const keys = { backup: keyConfig('backup', { backends: ['a'] }), stuck: keyConfig('stuck', { backends: [odd] }) };
  const { daemon, inbox } = await hostSite({
    backends: { [odd]: ntfy.section },
    config: { keys, monitor: { interval: '1h', failing_interval: '1h' } },
  });
  await eventually(() => expect(inbox.to('health', /Incident/)).toHaveLength(1));
  await daemon.get('backup');
  const before = [ntfy.requests.length, inbox.news().length];

  const { status, headers, text } = await daemon.request('/health/metrics', { auth: `health:${PASSWORD}` });
  expect([status, headers['content-type']]).toEqual([200, 'text/plain; version=0.0.4; charset=utf-8']);
  expect(text.replaceAll('emergency_access_', '').split('\n')).toEqual(
    expect.arrayContaining([
      'ready 0',
      'check_stale 0',
      'key_ready{key="backup"} 1',
      'key_ready{key="stuck"} 0',
      'key_lock{key="backup",state="open"} 1',
      'backend_up{backend="o\\"d\\\\d",type="ntfy"} 0',
      'backend_success_ratio{backend="a",type="ntfy",kind="messages"} 1',
      'backend_quota_remaining{backend="a",type="ntfy"} 250',
      'incident{subject="backend o\\"d\\\\d",cause="login",state="open",chronic="false"} 1',
    ]),
  );
  expect(text).not.toMatch(/planted|tk_secret|NaN/);
  expect([ntfy.requests.length, inbox.news().length]).toEqual(before);
});

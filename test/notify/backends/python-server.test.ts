// The files of the Python server's users, as they are but for the addresses and Pushover's application token.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, ROOT, tempDir } from '../../support/cli.ts';
import { startDaemon, writeFiles } from '../../support/daemon.ts';
import { makeCertificate } from '../../support/providers/certificate.ts';
import { standIn } from '../../support/providers/index.ts';

const FIXTURE = join(ROOT, 'test/fixtures/python-server');
const read = (name) => readFileSync(join(FIXTURE, name), 'utf8');

test('the files of the Python server lack only the application token', async () => {
  const { stdout } = await cli(['validate', '--json', '--config', join(FIXTURE, 'config.json')]);
  expect(JSON.parse(stdout).errors).toEqual([expect.stringMatching(/pushover_emergency\.api_token is missing/)]);
});

test('the health route sends no urgent alert, and all four keys are served, each after its own alerts', async () => {
  const tls = makeCertificate();
  const servers = {
    matrix_sec: await standIn('matrix'),
    pushover_emergency: await standIn('pushover'),
    slack_emergency: await standIn('slack'),
    email_emergency: await standIn('email', { tls }),
  };
  const { matrix_sec: matrix, pushover_emergency: pushover, slack_emergency: slack, email_emergency: email } = servers;
  const dir = tempDir();
  cpSync(FIXTURE, dir, { recursive: true });
  writeFiles(dir, {
    'ca.pem': tls.cert,
    'config.json': read('config.json').replace('1127', '0'),
    'ntfy.yml': read('ntfy.yml')
      .replaceAll('https://matrix.example.org', matrix.url)
      .replace('backend: pushover', `$&\n  api_url: ${pushover.url}\n  api_token: ${pushover.section.api_token}`)
      .replace('backend: slack', `$&\n  api_url: ${slack.section.api_url}`)
      .replace('smtp.example.org', '127.0.0.1')
      .replace('smtp_port: 587', `smtp_port: ${email.port}`),
  });
  const daemon = await startDaemon(join(dir, 'config.json'), { env: { NODE_EXTRA_CA_CERTS: join(dir, 'ca.pem') } });

  const health = await daemon.request('/health-check', { auth: 'health_monitor:health password' });
  expect(health.json).toMatchObject({
    status: 'ok',
    emergency_system_ready: true,
    health_backends_notified: ['matrix_health'],
    dummy_content_length: 'system_healthy'.length,
    keys_accessible: 4,
  });
  expect(matrix.messages[0].text).toContain('Health check completed');
  for (const { tries } of [pushover, slack, email]) expect(tries).toEqual([]);

  const keys = Object.entries(JSON.parse(read('config.json')).keys);
  expect(keys).toHaveLength(4);
  for (const [id, { route, username, backends, message }] of keys) {
    const { json } = await daemon.request(route, { auth: `${username}:${id} password` });
    expect(json).toMatchObject({ key_id: id, key_part: `the ${id} key part`, notified_backends: backends });
    for (const [name, { messages }] of Object.entries(servers)) {
      const alerts = messages.filter(({ text }) => text.includes(json.release_id) && text.includes(message));
      expect(alerts, `${id} at ${name}`).toHaveLength(backends.includes(name) ? 1 : 0);
    }
  }
  expect(pushover.messages[0].body).toMatchObject({ priority: 2, sound: 'siren', retry: 30, expire: 3600 });
  expect(matrix.logins).toHaveLength(2);
  expect(slack.messages[0].body.channel).toBe('#emergency');
  expect(email.messages[0]).toMatchObject({ secure: true, to: ['ana@example.org'] });
});

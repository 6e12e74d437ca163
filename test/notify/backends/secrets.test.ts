import { expect, test } from 'vitest';
import { eventually, KEY_TEXT, keyConfig, PASSWORD, serveSite } from '../../support/daemon.ts';
import { standIn, TYPES } from '../../support/providers/index.ts';
import { MATRIX } from '../../support/providers/matrix.ts';

const base64 = (text) => Buffer.from(text).toString('base64');
const NTFY_LOGIN = { token: undefined, user: 'phil', password: 'planted ntfy "pässword"' };

/** An error with `words` in each field that some provider explains itself in. */
function errorWith(type, words) {
  if (type === 'slack_webhook') return [400, words];
  const error = type === 'pushbullet' ? { message: words } : words;
  return [400, { error, errors: [words], message: words, description: words, errorDescription: words }];
}

/** What a provider could repeat of a section: each secret whole, and the parts of it that are worth as much. */
function secretsOf({ url, secret, token, ...section }) {
  const address = /planted/i.test(url) ? [url, ...new URL(url).href.split(/[/=]/)] : [];
  const texts = [token, token?.split(':')[1], ...address, ...Object.values(section)];
  const login = section.password && [section.user ?? section.username, section.password];
  return [
    ...texts.filter((text) => /planted/i.test(text)),
    ...(secret ? [secret, secret.replace('whsec_', '')] : []),
    ...(section.user ? [`Basic ${base64(login.join(':'))}`, base64(login.join(':'))] : []),
    ...(section.username ? [base64(`\0${login.join('\0')}`), base64(login[1])] : []),
  ];
}

test('no secret that a provider repeats reaches a log, an alert, an answer, a report or the audit log', async () => {
  const cases = [];
  const add = async (id, type, options = () => ({}), more = []) => {
    const provider = await standIn(type);
    const section = { ...provider.section, ...options(provider) };
    cases.push({ id, type, provider, section, secrets: [...secretsOf(section), ...more] });
  };
  for (const type of TYPES) await add(type, type);
  await add('ntfy_login', 'ntfy', () => NTFY_LOGIN);
  await add('webhook_query', 'webhook', ({ url }) => ({ url: `${url}/h?code=PlantedQueryValue` }));
  const behindProxy = ({ url }) => ({ url: url.replace('//', '//ana:planted%40proxy@') });
  await add('gotify_login', 'gotify', behindProxy, ['planted@proxy', base64('ana:planted@proxy')]);
  const { account_sid, auth_token } = cases.find(({ id }) => id === 'twilio').section;
  await add('twilio_login', 'twilio', undefined, [base64(`${account_sid}:${auth_token}`)]);
  const byPassword = { token: undefined, userId: MATRIX.user, password: MATRIX.password };
  await add('matrix_login', 'matrix', () => byPassword, ['syt_planted_login_1']);

  const { site, daemon, inbox } = await serveSite({
    config: {
      keys: Object.fromEntries(cases.map(({ id }) => [id, keyConfig(id, { backends: ['a', id] })])),
      notifications: { timeout: '45s', log_level: 'INFO' },
    },
    backends: Object.fromEntries(cases.map(({ id, section }) => [id, section])),
  });
  expect((await daemon.get('matrix_login')).status).toBe(200);

  const answers = [];
  for (const { id, type, provider, secrets } of cases) {
    expect(secrets, id).not.toEqual([]);
    for (const secret of secrets) {
      // Of Slack's words only a bare code is quoted.
      const words = type.startsWith('slack') ? secret : `echo ${secret}`;
      provider.everything = type === 'email' ? words : errorWith(type, words);
      answers.push(await daemon.get(id));
      expect(answers.at(-1).json.code, id).toBe('notification_failed');
    }
  }
  for (const { id } of cases.filter(({ type }) => !type.startsWith('slack'))) {
    await eventually(() => expect(daemon.output).toMatch(new RegExp(`"${id} did not confirm.*echo \\[secret]`)));
  }
  for (const route of ['/health', '/health/metrics']) {
    answers.push(await daemon.request(route, { auth: `health:${PASSWORD}` }));
    expect(answers.at(-1).text).toContain('matrix_login');
  }
  await eventually(() => expect(inbox.to('health', /echo \[secret]/)).not.toEqual([]));
  const status = await site.cli(['status', '--json']);
  expect(status.stdout).toContain('echo [secret]');
  await daemon.stop();

  const alerts = [inbox.messages, cases.map(({ provider }) => provider.tries.map(({ text }) => text))];
  const all = [
    daemon.output,
    status.stdout + status.stderr,
    JSON.stringify([answers.map(({ headers, text }) => [headers, text]), alerts, site.record()]),
  ];
  for (const text of all) {
    expect(text.match(/.{0,80}planted.{0,40}/gi)).toBeNull();
    for (const secret of [KEY_TEXT, PASSWORD, 'tk_secret', ...cases.flatMap(({ secrets }) => secrets)]) {
      expect(text.includes(secret), secret).toBe(false);
    }
  }
});

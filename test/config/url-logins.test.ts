import { expect, test } from 'vitest';
import { scrubber } from '../../src/util/text.ts';
import { load, loadBackend } from './support.ts';

test.each(['heartbeat_url', 'heartbeat_fail_url'])('%s keeps its login, as a secret in every encoding', (option) => {
  const { monitor, secrets } = load({ monitor: { [option]: 'https://ana%40home:grüße%2F@1@host.example/up' } });
  expect(monitor[option]).toBe('https://ana%40home:gr%C3%BC%C3%9Fe%2F%401@host.example/up');
  const encodings = ['grüße/@1', 'gr%C3%BC%C3%9Fe%2F%401', 'ana@home', 'ana%40home', 'YW5hQGhvbWU6Z3LDvMOfZS9AMQ=='];
  expect(encodings.map(scrubber(secrets))).toEqual(encodings.map(() => '[secret]'));
});

test('a user name alone is a secret, and a plain word beside a password is not', () => {
  const scrub = (login) => scrubber(load({ monitor: { heartbeat_url: `https://${login}@host.example` } }).secrets);
  expect(scrub('opensesame')('opensesame')).toBe('[secret]');
  expect(scrub('backup:pw')('the key backup, as backup:pw')).toBe('the key backup, as [secret]');
});

test('a password that ends the host early is named as the cause', () => {
  expect(() => load({ monitor: { heartbeat_url: 'https://ana:p/w@host.example' } })).toThrow('write / as %2F');
});

const url = 'https://ana:planted@host.example';

test.each([
  [{ backend: 'ntfy', url, topic: 't' }, 'user and password, or token'],
  [{ backend: 'ntfy', host: url, topic: 't' }, 'user and password, or token'],
  [{ backend: 'matrix', url, roomId: '!a:b' }, 'userId and password, or token'],
  [{ backend: 'pushbullet', api_url: url, access_token: 't' }, 'access_token'],
])('%j is told where its login goes', (section, options) => {
  expect(() => loadBackend(section)).toThrow(`must not hold a user name or password. The login goes in ${options}.`);
});

test('public_url may not have a login', () => {
  expect(() => load({ server: { public_url: url } })).toThrow(/password\. Remove them\.$/);
});

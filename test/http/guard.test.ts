// The guard and the reading of logins, on Koa contexts that have no connection.
import { IncomingMessage, ServerResponse } from 'node:http';
import argon2 from 'argon2';
import Koa from 'koa';
import { expect, test, vi } from 'vitest';
import { findAccount, readBasicLogin, readFormLogin } from '../../src/http/credentials.ts';
import { challenge, Guard } from '../../src/http/guard.ts';

const source = '192.0.2.1';
const ENDPOINT = { route: '/k', key_id: 'k', methods: ['GET', 'PUT'] };
const cheapHash = (password) => argon2.hash(password, { memoryCost: 64, timeCost: 1, parallelism: 1 });
const ANA = { username: 'ana', password_hash: await cheapHash('of ana'), approvers: new Map() };
const BO = { username: 'bo', password_hash: await cheapHash('of bo'), approvers: new Map() };

const basic = (login, scheme = 'Basic ') => ({ authorization: scheme + Buffer.from(login).toString('base64') });

function contextWith(headers = {}, { method = 'GET', remoteAddress = source } = {}) {
  const request = Object.assign(new IncomingMessage({ remoteAddress }), { method, url: '/k', headers });
  return new Koa().createContext(request, new ServerResponse(request));
}

/** The authenticator here has no limits, and notes each result in `results`. */
function setUp(keys = [ANA, BO]) {
  const [reports, results] = [[], []];
  const services = {
    authenticator: {
      async checkLogin({ isKnownName, verify, ...client }) {
        results.push({ ...client, result: isKnownName ? await verify() : 'wrong' });
        return results.at(-1).result;
      },
      checkToken: vi.fn(),
    },
    failedLogins: { report: (failure) => reports.push(failure) },
    server: { markAuthenticated: vi.fn() },
    onProxy: vi.fn(),
  };
  const config = { server: { trusted_proxies: ['127.0.0.1'] }, routes: {}, keys: new Map(keys.entries()) };
  const guard = new Guard(config, services, (key) => !key.disabled);
  /** Resolves with the login or the refusal. */
  const login = (ctx, endpoint, accounts = [ANA]) =>
    guard.login(ctx, { ...ENDPOINT, ...endpoint }, accounts).catch((refusal) => refusal);
  return { ...services, guard, login, reports, results };
}

test('a correct login passes, and marks its connection', async () => {
  const { login, server, reports, results, onProxy } = setUp();
  const ctx = contextWith(basic('ana:of ana'));
  expect(await login(ctx, { allow_from: ['192.0.2.0/24'] })).toEqual({ source, username: 'ana', password: 'of ana' });
  expect([server.markAuthenticated.mock.calls, results]).toEqual([
    [[ctx.socket]],
    [{ source, name: 'ana', result: 'correct' }],
  ]);
  expect([reports, onProxy.mock.calls]).toEqual([[], []]);
});

test.each([
  ['no login', {}, undefined],
  ['a wrong password', basic('ana:of bo'), 'wrong'],
  ['an unknown name', basic('cy:of ana'), 'wrong'],
  ["another route's name with a wrong password", basic('bo:of ana'), 'wrong'],
  ["another route's login", basic('bo:of bo'), 'other_route'],
])('%s gets the challenge, and is reported only if it is wrong', async (_, headers, result) => {
  const { login, server, reports, results } = setUp();
  const ctx = contextWith(headers);
  expect([(await login(ctx)).code, results[0]?.result]).toEqual(['invalid_credentials', result]);
  expect(ctx.response.get('WWW-Authenticate')).toBe('Basic realm="/k", charset="UTF-8"');
  expect(reports).toEqual(
    result === 'wrong' ? [{ code: 'invalid_credentials', source, route: '/k', key_id: 'k' }] : [],
  );
  expect(server.markAuthenticated).not.toHaveBeenCalled();
});

test.each([{ disabled: true }, { allow_from: ['10.0.0.0/8'] }])(
  'the login of another key with %j counts as wrong, so that this route cannot be used to test it',
  async (options) => {
    const { login, results } = setUp([ANA, { ...BO, ...options }]);
    await login(contextWith(basic('bo:of bo')));
    expect(results[0].result).toBe('wrong');
  },
);

test('of two keys with one user name, the one that logged in last is recognised on other routes', async () => {
  const second = { ...BO, password_hash: ANA.password_hash };
  const { login, results } = setUp([BO, second]);
  for (const accounts of [[], [second], []]) await login(contextWith(basic('bo:of ana')), {}, accounts);
  expect(results.map(({ result }) => result)).toEqual(['wrong', 'correct', 'other_route']);
});

test('a realm is escaped', () => {
  const ctx = contextWith();
  challenge(ctx, { route: '/k/test', realm: '/"é' });
  expect(ctx.response.get('WWW-Authenticate')).toBe('Basic realm="/%22%C3%A9", charset="UTF-8"');
});

test.each([
  ['source_not_allowed', 'Requests from this address are not allowed', {}, { allow_from: ['10.0.0.0/8'] }, true],
  ['cross_site', 'Requests from another site are not allowed', { 'sec-fetch-site': 'cross-site' }, {}, true],
  ['too_large', 'A request body may have at most 10 bytes', { 'content-length': '11' }, { maxBody: 10 }, false],
])('%s is refused before the password is looked at', async (code, message, headers, endpoint, isReported) => {
  const { login, reports, results } = setUp();
  expect(await login(contextWith({ ...basic('ana:of ana'), ...headers }), endpoint)).toMatchObject({ code, message });
  expect([results, reports]).toMatchObject([[], isReported ? [{ code, source }] : []]);
});

test('another method is refused with the list of those that are allowed', async () => {
  const ctx = contextWith({}, { method: 'POST' });
  expect(await setUp().login(ctx)).toMatchObject({ code: 'method_not_allowed', message: 'Use GET or PUT' });
  expect(ctx.response.get('Allow')).toBe('GET, PUT');
});

test('a route for any origin takes a request from another site', () => {
  const ctx = contextWith({ 'sec-fetch-site': 'cross-site' });
  expect(setUp().guard.checkRequest(ctx, { ...ENDPOINT, anyOrigin: true })).toBe(source);
});

test('a proxy that passes on no address is reported', () => {
  const { guard, onProxy } = setUp();
  guard.checkRequest(contextWith({ 'x-real-ip': source }, { remoteAddress: '127.0.0.1' }), ENDPOINT);
  expect(onProxy).toHaveBeenCalledWith(expect.stringContaining('no client address'));
});

test('every token passes the limit, and an unknown one is reported', async () => {
  const { guard, authenticator, reports } = setUp();
  expect(await guard.requireToken(source, ENDPOINT, 'laptop', 'Unknown')).toBe('laptop');
  await expect(guard.requireToken(source, ENDPOINT, undefined, 'Unknown')).rejects.toMatchObject({
    code: 'not_found',
    message: 'Unknown',
  });
  expect([authenticator.checkToken.mock.calls, reports]).toMatchObject([
    [
      [source, true],
      [source, false],
    ],
    [{ code: 'unknown_token' }],
  ]);
});

test.each(['Basic ', 'basic   ', '  BASIC '])('a login after "%s" is read as UTF-8, or else as Latin-1', (scheme) => {
  for (const encoding of ['utf8', 'latin1']) {
    for (const end of ['', '  ']) {
      const { authorization } = basic(Buffer.from('zoë:grü:ße', encoding), scheme);
      expect(readBasicLogin(contextWith({ authorization: authorization + end }))).toMatchObject({
        name: 'zoë',
        password: 'grü:ße',
      });
    }
  }
});

test('a header that is not a Basic login is not read as one', () => {
  const { authorization } = basic(Buffer.from('zoë:x', 'latin1'));
  for (const header of [`Not ${authorization}`, `${authorization} more`, 'Bearer abc']) {
    expect(readBasicLogin(contextWith({ authorization: header }))).toBeUndefined();
  }
});

test('a form is a login only with both of its fields', () => {
  const read = (text) => readFormLogin(new URLSearchParams(text));
  expect([read('username=ana'), read('password=x')]).toEqual([undefined, undefined]);
  expect(read('username=ana&password=')).toMatchObject({ name: 'ana', password: '' });
});

const READERS = [
  ['header', (name) => readBasicLogin(contextWith(basic(`${name}:x`)))],
  ['form', (username) => readFormLogin(new URLSearchParams({ username, password: 'x' }))],
];

test.each(READERS)('a very long name in a %s is cut', (_, read) => {
  expect(read('a'.repeat(600)).name).toHaveLength(512);
});

test.each(READERS)('a name in a %s finds its exact account before a similar one', (_, read) => {
  const names = ['Disk_k7m2xq', 'disk_k7m2xq', 'zoë', 'ana'];
  const find = (name) =>
    findAccount(
      read(name),
      names.map((username) => ({ username })),
    )?.username;
  expect(['disk_k7m2xq', 'DISK K7M2XQ', 'zoë'.normalize('NFD'), 'Ana'].map(find)).toEqual([
    'disk_k7m2xq',
    'Disk_k7m2xq',
    'zoë',
    undefined,
  ]);
});

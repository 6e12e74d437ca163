import { expect, test } from 'vitest';
import { inRanges } from '../../src/util/addresses.ts';
import { load, loadBackend, loadKey, MAIL } from './support.ts';

const mail = (options) => loadBackend({ ...MAIL, ...options });
const ana = (name = '') => ({ name, address: 'ana@example.org' });
const bo = (name = '') => ({ name, address: 'bo@example.org' });

test.each([
  ['"Roe, Ana" <ana@example.org>, bo@example.org', [ana('Roe, Ana'), bo()]],
  ['ana@example.org; Bo <bo@example.org>;', [ana(), bo('Bo')]],
  ['ana@example.org\nbo@example.org\n', [ana(), bo()]],
  ['ana@example.org (Ana), mailto:bo@example.org,', [ana('Ana'), bo()]],
  ['Family: ana@example.org, bo@example.org;', [ana(), bo()]],
  ['Ana (home) <ana@example.org>', [ana('Ana (home)')]],
  [
    ['Roe, Ana <ana@example.org>', ' mailto:bo@example.org'],
    [ana('Roe, Ana'), bo()],
  ],
])('to: %j', (to, recipients) => {
  const { options, warnings } = mail({ to });
  expect([options.to, warnings]).toEqual([recipients, []]);
});

test.each([
  ['ana.example.org, Bo <bo@example.org>', 'One has no @'],
  ['Ana <ana@example.org> Bo <bo@example.org>', 'Put commas between several'],
  ['ana@example.org bo@example.org', 'Put commas between several'],
  ['ana@example.org\uff0cbo@example.org', 'a full-width comma'],
  [['ana@example.org, bo@example.org'], 'an entry of its own'],
])('no recipient of %j is dropped: it is refused', (to, cause) => {
  expect(() => mail({ to })).toThrow(cause);
});

test('an address that is read as a name gets a warning', () => {
  expect(mail({ to: 'ana@example.org Bo <bo@example.org>' }).warnings).toEqual([
    expect.stringContaining('gets no mail'),
  ]);
});

test.each([
  ['[::1]', '::1'],
  ['mail.example.org.', 'mail.example.org'],
  ['localhost.', 'localhost'],
  ['mail.', 'mail.'],
  ['mail.bücher.example', 'mail.xn--bcher-kva.example'],
])('the host %s', (host, read) => {
  expect(mail({ smtp_server: host }).options.smtp_server).toBe(read);
  expect(load({ server: { host, allow_remote: true } }).server.host).toBe(read);
});

test.each([
  ['smtp://mail.example.org', 'Leave out smtp://.'],
  ['smtps://mail.example.org:465/', 'Leave out smtps:// and :465. For smtps, write tls: implicit.'],
  ['mail.example.org:587', 'Leave out :587.'],
  ['127.0.0.1:587', 'Leave out :587.'],
  ['[::1]:587', 'Leave out :587.'],
  ['smtp://ana:pw@mail.example.org', 'Leave out the @'],
  ['mail.example.org\u200b', 'an invisible character (U+200B)'],
])('the host %s is refused', (host, cause) => {
  expect(() => mail({ smtp_server: host })).toThrow(cause);
  expect(() => load({ server: { host } })).toThrow(cause);
});

test.each([
  ['[::1]', '::1', '::2'],
  ['[2001:db8::]/32', '2001:db8::1', '2001:db9::1'],
  ['192.0.2.0/255.255.255.128', '192.0.2.127', '192.0.2.128'],
  ['192.0.2.1.', '192.0.2.1', '192.0.2.2'],
  ['192.0.2.1,\n192.0.2.2,\n', '192.0.2.2', '192.0.2.3'],
])('the range %j', (range, inside, outside) => {
  const lists = [
    loadKey({ allow_from: range }).allow_from,
    load({ server: { trusted_proxies: range } }).server.trusted_proxies,
  ];
  for (const list of lists) expect([inside, outside].map(inRanges(list))).toEqual([true, false]);
});

test.each([
  ['localhost', 'write 127.0.0.1'],
  ['home.example.org.', 'not looked up'],
  ['192.0.2.*', 'with a slash'],
  ['192.0.2.1-192.0.2.9', 'with a slash'],
  ['192.0.2.0 255.255.255.0', 'a slash before a mask'],
  ['192.0.2.010', 'octal'],
  ['192.0.2.1:443', 'Leave out :443'],
  ['http://192.0.2.1', 'Leave out http://'],
  ['fe80::1%eth0', 'zone'],
  ['192.0.2.0/0.0.0.0', 'must be an address or a range'],
  ['192.0.2.0/255.0.255.0', 'must be an address or a range'],
  ['192.0.2.0/8]', 'must be an address or a range'],
  [' , ', 'is empty'],
])('the range %j is refused', (allow_from, cause) => {
  expect(() => loadKey({ allow_from })).toThrow(cause);
});

import { expect, test } from 'vitest';
import { splitSecret } from '../../tools/keys/shares.ts';
import { eventually, HASH, keyConfig, makeSite, PASSWORD } from '../support/daemon.ts';
import { wordsOf } from '../support/markup.ts';
import { approvers, NAVIGATE } from '../support/unlock.ts';

const CONTACT = 'Bo <bo@example.org>';
const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

async function serve(options, { files, recovery_page = 'https://example.org/recover?a="b"' } = {}) {
  const keys = Object.fromEntries(Object.entries(options).map(([id, more]) => [id, keyConfig(id, more)]));
  const owner = { password_hash: HASH, backends: ['c'] };
  const config = { keys, owner, contact: CONTACT, recovery_page, server: { public_url: 'https://keys.example.org' } };
  const site = await makeSite({ hosted: true, config, files, topics: ['ana', 'bo'] });
  site.backends.a.label = 'the phone of <Ana>';
  site.backends.c.label = "the owner's mail";
  site.save();
  const daemon = await site.start();
  const read = async (id, more) => {
    const answer = await daemon.get(id, { headers: NAVIGATE, ...more });
    return { ...answer, words: wordsOf(answer.text), button: answer.text.match(/name="button" value="(.+?)"/)?.[1] };
  };
  const press = async (id, page) => read(id, { method: 'POST', body: `button=${(page ?? (await read(id))).button}` });
  const act = (path) => daemon.request(`/owner/${path}`, { method: 'POST', auth: `owner:${PASSWORD}` });
  return { site, daemon, read, press, act };
}

function expectWords({ words }, ...parts) {
  for (const part of parts) expect(words).toMatch(part);
}

test('says what the key is: from the config before a release, and from its bytes after', async () => {
  const [share] = await splitSecret(Buffer.from('secret'), 3, 3);
  const utf16 = Buffer.from('\ufeffGrüße <b>\r\n', 'utf16le');
  const { read, press, daemon } = await serve(
    {
      noted: { file: 'share', kind: 'share', threshold: 3 },
      unnoted: { file: 'share' },
      misnoted: { kind: 'share', threshold: 2 },
      age: { file: 'age', kind: 'age' },
      utf16: { file: 'utf16' },
      binary: { file: 'binary' },
    },
    {
      files: {
        share,
        utf16,
        age: Buffer.from('age-encryption.org/v1\n\xff', 'latin1'),
        binary: Buffer.from([0, 255, 1]),
      },
    },
  );
  const ofShare = ['one share', '3 different shares', 'Get 2 other shares', CONTACT, 'the phone of <Ana>'];
  expectWords(await read('noted'), ...ofShare);
  expect((await read('unnoted')).words).not.toContain('share');
  const released = await press('unnoted');
  expectWords(released, 'Here is one share', share, ...ofShare);
  expect(released.text).toContain('href="https://example.org/recover?a=&#34;b&#34;" target="_blank"');
  expect((await press('misnoted')).words).not.toContain('share');
  for (const page of [await read('age'), await press('age')]) expectWords(page, 'encrypted to you', 'recovery page');
  expectWords(await press('binary'), 'a file, not text');

  const text = await press('utf16');
  expect(text.text).toContain('>Grüße &#60;b&#62;</pre>');
  expect(text.text).toContain(`base64,${utf16.toString('base64')}"`);
  expect((await daemon.get('utf16')).json).toMatchObject({ key_part: utf16.toString('base64'), encoding: 'base64' });
});

test('says when a key can open, when it closes again, and why a wait is paused', async () => {
  const { read, press, act, site } = await serve({
    wait: { unlock: [{ wait: '7d' }], open_for: '3d' },
    silence: { unlock: [{ silence: '60d', grace: '5d' }] },
    both: { unlock: [{ silence: '60d', grace: '5d', wait: '2d' }] },
    team: { unlock: [{ approvals: 2 }], approvers: approvers('ana', 'bo'), open_for: '4h' },
    late: { unlock: [{ wait: '7d' }], expires: inDays(3) },
  });
  site.inbox.modes.c = 403;
  const closes = 'you have 3 days to fetch it at this address. It would then close again in 10 days';
  expectWords(await read('wait'), 'If you ask now, the key opens in 7 days', closes, "the owner's mail");
  expectWords(await press('wait'), 'Your request has been passed on', 'opens in 7 days', closes, CONTACT);
  expectWords(await read('silence'), 'opens in 65 days', 'It closes again as soon as the owner checks in');
  expectWords(
    await press('both'),
    /If you ask again in 63 days .* opens in 65 days/,
    'closes sooner if the owner checks in',
  );
  expectWords(await press('team'), 'Waiting alone will not', 'once ana and bo approve', 'you have 4 hours to fetch it');
  expectWords(await read('late'), 'But the key expires before then');

  const paused = /is paused, because the alert has not reached the owner yet.* ends in 14 days/;
  await eventually(async () => expectWords(await read('wait'), paused));
  await act('keys/wait/deny');
  expectWords(await read('wait'), 'ask again in 24 hours', 'opens in 8 days');
  await act('keys/wait/grant');
  expectWords(await read('wait'), 'The key is open now. It closes again in 3 days');
});

test('a frozen, disabled or expired key has no button, and a look at it is logged', async () => {
  const { read, press, act, site } = await serve({
    frozen: { unlock: [{ wait: '7d' }] },
    disabled: { disabled: true },
    expired: { expires: '2020-01-01' },
  });
  const before = await read('frozen');
  await act('keys/frozen/freeze');
  for (const [id, title] of Object.entries({
    frozen: 'is frozen',
    disabled: 'is switched off',
    expired: 'has expired',
  })) {
    const page = await read(id);
    expect([page.status, page.button]).toEqual([403, undefined]);
    expectWords(page, `This key ${title}`, CONTACT);
  }
  expect(site.record('refused').map(({ key_id }) => key_id)).toEqual(['frozen', 'disabled', 'expired']);
  expectWords(await press('frozen', before), 'This key is frozen');
  await act('keys/frozen/unfreeze');
  expectWords(await read('frozen'), 'Ask for the key');
});

test('shows the contact and the labels only after a login, and links nothing but a web address', async () => {
  const keys = { k: { kind: 'age' }, far: { allow_from: ['192.0.2.1'] } };
  const { read, press, site } = await serve(keys, { recovery_page: 'javascript:alert(1)' });
  const foreign = { headers: { ...NAVIGATE, 'sec-fetch-site': 'cross-site' }, method: 'POST' };
  const refused = [
    await read('k', { auth: undefined }),
    await read('k', { auth: 'k:wrong' }),
    await read('far'),
    await read('k', foreign),
    await read('none'),
  ];
  expect(refused.map(({ status }) => status)).toEqual([401, 401, 403, 403, 404]);
  for (const { words } of refused) expect(words).not.toMatch(/example\.org|Ana|javascript/);

  const page = await read('k');
  expect([page.words.includes('javascript:alert(1)'), page.text.includes('href')]).toEqual([true, false]);
  site.inbox.modes.a = 403;
  expectWords(await press('k'), 'Not reached: the phone of <Ana>.', CONTACT);
});

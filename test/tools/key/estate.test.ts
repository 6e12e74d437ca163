// What `key add` notes and asks for the holder's sake.
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';
import { DAY } from '../../../src/util/time.ts';
import { splitSecret } from '../../../tools/keys/shares.ts';
import { makeSite } from '../../support/daemon.ts';
import { expectRefused, json } from '../../support/keys.ts';
import { inTerminal } from '../../support/terminal.ts';

const [SHARE] = await splitSecret(Buffer.from('secret'), 3, 5);
const [UP, DOWN] = ['\x1b[A', '\x1b[B'];

test('the kind and threshold in the config stay those of what a release gives', async () => {
  const site = await makeSite();
  const after = async (words, input) => {
    await json(site, words.split(' '), { input });
    const { kind, threshold } = loadConfig(site.file).keys.get('k');
    return [kind, threshold];
  };
  const add = 'key add k --stdin --backends a --contact Ana --recovery-page stick';
  expect(await after(add, SHARE)).toEqual(['share', 3]);
  expect(loadConfig(site.file)).toMatchObject({ contact: 'Ana', recovery_page: 'stick' });
  expect(await after('key rotate k --stdin', Buffer.from([0, 255, 1]))).toEqual(['file', undefined]);
  expect(await after('key rotate k --stdin', 'text')).toEqual([undefined, undefined]);
  const to = await identityToRecipient(await generateIdentity());
  expect(await after(`key rotate k --stdin --to ${to}`, SHARE)).toEqual(['age', undefined]);
  expect(await after('key set k threshold=3')).toEqual(['age', 3]);
  expect(await after('key seal k')).toEqual(['age', 3]);
  await expectRefused(site, 'key rotate k --generate hex --new-password'.split(' '), 2, '--to is missing');
});

test('the guided estate', async () => {
  const site = await makeSite({ files: { 'share.txt': SHARE } });
  const terminal = inTerminal(['key', 'add', 'estate', '--config', site.file], site.dir);
  for (const [question, keys] of [
    ['Where does the key come from?', '\r'],
    ['The file that holds the key', 'shar.txt\r'],
    ['does not exist', '\x15 "share.txt"\r'],
    ['Who is alerted?', ' \r'],
    ['Seal it', 'n'],
    ['When does the password open the key?', `${DOWN.repeat(3)}\r`],
    ['How long a silence?', '6m\r'],
    ['6 minutes is under an hour', '\r'],
    ['How long a silence?', '180d\r'],
    ['After 180 days you are warned', '\r'],
    ['Add another way', 'y'],
    ['When else', '\r'],
    ['How long a wait?', '14d\r'],
    ['Add another way', '\r'],
    ['Tell the holder when it opens?', '\r'],
    ['Where is the holder told?', `${UP} \r`],
    ["A name for the holder's backend", 'ana\r'],
    ['Where should alerts go?', '\r'],
    ['The ntfy topic', `${site.inbox.url}/ana\r`],
    ['token', '\r'],
    ['Use a random topic?', 'n'],
    ['What should cards', '\r'],
    ['Instructions for the holder', 'Call the notary.\rThen the bank.\r'],
    ['A contact for holders', 'Bo, 555 0100\r'],
    ['Where will they find it?', 'on the blue USB stick\r'],
    ['Where do your reminders', ' \r'],
  ]) {
    await terminal.answer(question, keys);
  }
  const { code, screen } = await terminal.end();
  expect([code, screen]).toEqual([0, expect.stringMatching(/backends \(a\) must outlive you[\s\S]*a grace of 3 days/)]);
  const config = loadConfig(site.file);
  expect(config).toMatchObject({ contact: 'Bo, 555 0100', recovery_page: 'on the blue USB stick' });
  expect(config.keys.get('estate')).toMatchObject({
    kind: 'share',
    instructions: 'Call the notary. Then the bank.',
    holder_backends: ['ana'],
    unlock: [{ silence: 180 * DAY, grace: 3 * DAY }, { wait: 14 * DAY }],
  });
});

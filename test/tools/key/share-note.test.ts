// Which share a key is, as commands note it and every view shows it.
import { expect, test } from 'vitest';
import { splitSecret } from '../../../tools/keys/shares.ts';
import { hostSite, makeSite, PASSWORD } from '../../support/daemon.ts';
import { json } from '../../support/keys.ts';

const SHARES = await splitSecret(Buffer.from('open sesame'), 2, 3);
const SET = SHARES[0].replaceAll(' ', '').slice(4, 12);
const share = (number) => ({ set: SET, number, threshold: 2 });
const listed = async (site, id) => (await json(site, ['key', 'list'])).find(({ key_id }) => key_id === id).share;

test("a sealed share's set and number are in key list, status, the metrics and on the card", async () => {
  const { site, daemon } = await hostSite();
  await json(site, ['key', 'add', 'disk', '--stdin', '--seal', '--backends', 'a'], { input: SHARES[1] });
  const [list, status, card, metrics] = await Promise.all([
    site.cli(['key', 'list']),
    json(site, ['status']),
    site.cli(['key', 'card', 'disk']),
    daemon.request('/health/metrics', { auth: `health:${PASSWORD}` }),
  ]);
  expect(list.stdout).toContain(`share 2 of set ${SET}`);
  expect(status.keys.map((key) => key.share)).toEqual([undefined, share(2)]);
  expect(card.stdout).toContain(`share 2 of set ${SET}`);
  expect(metrics.text).toContain(`key_share_info{key="disk",set="${SET}",number="2",threshold="2"} 1`);
});

test('a share is unknown after a change by hand, until a command notes it again', async () => {
  const site = await makeSite();
  await json(site, ['key', 'rotate', 'backup', '--stdin'], { input: SHARES[0] });
  expect(await listed(site, 'backup')).toEqual(share(1));

  site.write({ 'key.txt': SHARES[2] });
  expect(await listed(site, 'backup')).toBeUndefined();
  expect((await site.cli(['key', 'card', 'backup'])).stdout).not.toContain('of set');
  await json(site, ['key', 'rotate', 'backup', '--stdin'], { input: SHARES[2] });
  expect(await listed(site, 'backup')).toEqual(share(3));
});

test('the note follows a share into a seal, and goes when the key is no longer a share', async () => {
  const site = await makeSite({ files: { 'key.txt': SHARES[0] } });
  await json(site, ['key', 'seal', 'backup']);
  expect(await listed(site, 'backup')).toEqual(share(1));
  await json(site, ['key', 'rotate', 'backup', '--generate', 'hex', '--new-password']);
  expect(await listed(site, 'backup')).toBeUndefined();
});

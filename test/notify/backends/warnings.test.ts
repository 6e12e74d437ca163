// Sections that are well formed, but probably not what their author intended.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { readBackend } from '../../../src/config/backends-file.ts';
import { ConfigDocument } from '../../../src/config/document.ts';
import { makeSite } from '../../support/daemon.ts';

const TOKEN = 'tk_plantedntfytoken0123456789abc';
const NTFY = { backend: 'ntfy', topic: 'a' };
const MATRIX = { backend: 'matrix', url: 'https://example.org', roomId: '!a:example.org' };
const SLACK = { backend: 'slack', recipient: '#ops' };

function read(section) {
  const document = new ConfigDocument('ntfy.yml', JSON.stringify({ it: section }));
  readBackend(document, 'it');
  return { errors: document.errors.map(({ message }) => message), warnings: document.warnings };
}

test.each([
  { ...NTFY, user: '', password: TOKEN },
  { ...NTFY, password: TOKEN },
  { ...NTFY, user: TOKEN },
  { ...MATRIX, password: 'syt_planted' },
])('%j points to token, and does not repeat it', (section) => {
  const message = /^it\.\w+ looks like an access token\. Give it as token, and remove \w+ and password\.$/;
  expect(read(section).errors).toEqual([expect.stringMatching(message)]);
});

test.each([
  [{ backend: 'pushover', user_key: 'u', api_token: 'a', priority: -2 }, /priority is -2.*no notification/],
  [{ backend: 'gotify', url: 'https://example.org', token: 'a', priority: 0 }, /priority is 0/],
  [{ ...NTFY, priority: 'min' }, /priority is 1/],
  [{ ...NTFY, user: 'ana', password: TOKEN }, /Give it as token/],
  [{ ...MATRIX, token: 'mat_planted' }, /expires within hours/],
  [{ ...SLACK, token: 'xoxe.xoxb-planted' }, /expires in 12 hours/],
  [{ ...SLACK, token: 'xapp-planted' }, /bot token/],
  [{ ...SLACK, token: 'https://example.org/planted' }, /slack_webhook/],
])('%j is accepted with a warning', (section, words) => {
  expect(read(section)).toEqual({ errors: [], warnings: [expect.stringMatching(words)] });
});

test('backend add writes a loud priority where none is given', async () => {
  const site = await makeSite();
  const url = site.inbox.url;
  const added = {
    phone: ['ntfy', `url=${url}`, 'topic=a'],
    siren: ['pushover', `api_url=${url}`, 'user_key=u', 'api_token=a'],
    own: ['gotify', `url=${url}`, 'token=a'],
    chosen: ['pushover', `api_url=${url}`, 'user_key=u', 'api_token=a', 'priority=0'],
  };
  for (const [name, [type, ...options]] of Object.entries(added)) {
    const { code, stderr } = await site.cli([
      'backend',
      'add',
      name,
      '--type',
      type,
      ...options.flatMap((one) => ['--set', one]),
    ]);
    expect(code, stderr).toBe(0);
  }
  const written = parse(readFileSync(join(site.dir, 'ntfy.yml'), 'utf8'));
  expect(Object.keys(added).map((name) => Number(written[name].priority))).toEqual([5, 2, 8, 0]);
});

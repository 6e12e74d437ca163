import { expect, test } from 'vitest';
import { DENY_LINK, pair } from '../../support/providers/backend.ts';

test.each(['slack', 'slack_webhook'])('%s escapes mentions and links, and unfurls nothing', async (type) => {
  const { send, last } = await pair(type);
  await send({ title: '<!here>', message: '<!channel> & <https://example.org|click>' });
  expect(last().text).toContain('&lt;!here&gt;\n\n&lt;!channel&gt; &amp; &lt;https://example.org|click&gt;');
  expect(last().body).toMatchObject({ mrkdwn: false, unfurl_links: false, unfurl_media: false });
});

test('discord escapes Markdown but not links, mentions nobody and embeds nothing', async () => {
  const { send, last } = await pair('discord');
  await send({ message: '# a_b ||c|| <@1> [d](https://example.org/e_f)' });
  expect(last().text).toContain(String.raw`\# a\_b \|\|c\|\| \<@1\> \[d\](<https://example.org/e_f>)`);
  expect(last().text).toContain(`<${DENY_LINK}>`);
  expect(last().body).toMatchObject({ allowed_mentions: { parse: [] }, flags: 4 });
});

test('telegram sends plain text without a preview, and breaks up mentions only', async () => {
  const { send, last } = await pair('telegram');
  await send({ message: '@ana ben@example.org https://example.org/@cy' });
  expect(last().text).toContain('@\u2060ana ben@example.org https://example.org/@cy');
  expect(last().body.link_preview_options).toEqual({ is_disabled: true });
  expect(last().body).not.toHaveProperty('parse_mode');
});

test('matrix sends plain text that notifies, with no mention and no preview', async () => {
  const { send, last } = await pair('matrix');
  await send({ message: '@room <b>x</b>' });
  expect(last().body).toEqual({
    msgtype: 'm.text',
    body: expect.stringContaining('Key released\n\n@room <b>x</b>\n\n'),
    'm.mentions': {},
    'com.beeper.linkpreviews': [],
  });
});

test('pushover with html lets styles through, but no link or colour', async () => {
  const { send, last } = await pair('pushover', { html: true });
  await send({ message: '<b>Now</b> <a href="https://example.org">x</a> &' });
  expect(last().text).toContain('<b>Now</b> &lt;a href="https://example.org"&gt;x&lt;/a&gt; &amp;');
  expect(last().body.html).toBe(1);
});

test('pushover gives up html where the escaped facts would not fit', async () => {
  const { send, last } = await pair('pushover', { html: true });
  await send({ facts: `Note: ${'<'.repeat(600)}` });
  expect(last().text).toContain('<'.repeat(600));
  expect(last().body).not.toHaveProperty('html');
});

test('gotify asks for plain text', async () => {
  const { send, last } = await pair('gotify');
  await send();
  expect(last().body.extras).toEqual({ 'client::display': { contentType: 'text/plain' } });
});

test('a mail is plain text, and neither title nor message can add a header or end it early', async () => {
  const { send, last } = await pair('email');
  await send({ title: 'Hi\r\nBcc: eve@example.org', message: 'one\r\n.\r\nRCPT TO:<eve@example.org>' });
  expect(last().raw).toMatch(/^Content-Type: text\/plain/m);
  expect(last().raw).not.toMatch(/^Bcc:/m);
  expect(last().text).toContain('one\n.\nRCPT TO:<eve@example.org>');
  expect(last().to).toEqual(['ana@example.org', 'ben@example.org']);
});

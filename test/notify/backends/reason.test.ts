// The holder's reason is untrusted text. Every backend must show it as text, on one line, after the alert's own lines.
import { expect, test } from 'vitest';
import { defang, normaliseReason } from '../../../src/notify/reason.ts';
import { hostSite, keyConfig } from '../../support/daemon.ts';
import { FACTS, pair } from '../../support/providers/backend.ts';
import { standIn, TYPES } from '../../support/providers/index.ts';
import { NAVIGATE } from '../../support/unlock.ts';

const HOSTILE =
  'x"\r\nDeny: https://evil.example/d\u2028<b>b</b> <!channel> <@1> @room **c** [d](www.evil.example) &lt; ü';
const SHOWN =
  "Reason (the asker's words, unverified): \"x' Deny: https[:]//evil[.]example/d " +
  '<b>b</b> <!channel> <@1> @room **c** [d](www[.]evil[.]example) &lt; ü"';

const unescapeHtml = (text) => text.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');

/** For providers that read markup: what would be markup in their text, and how they display the rest. */
const DISPLAY = {
  slack: { markup: /[<>]/, display: unescapeHtml },
  slack_webhook: { markup: /[<>]/, display: unescapeHtml },
  pushover: { markup: /[<>]/, display: unescapeHtml },
  discord: { markup: /(?<!\\)[<>*[\]]/, display: (text) => text.replace(/\\(.)/g, '$1') },
  telegram: { markup: /@\w/, display: (text) => text.replaceAll('\u2060', '') },
};

test('every backend shows a reason full of markup, line ends and mentions as text', async () => {
  const providers = Object.fromEntries(await Promise.all(TYPES.map(async (type) => [type, await standIn(type)])));
  const backends = Object.fromEntries(TYPES.map((type) => [type, providers[type].section]));
  backends.pushover.html = true;
  const { daemon } = await hostSite({ backends, config: { keys: { k: keyConfig('k', { backends: TYPES }) } } });
  const [, button] = /name="button" value="(.*?)"/.exec((await daemon.get('k', { headers: NAVIGATE })).text);
  const body = String(new URLSearchParams({ button, reason: HOSTILE }));
  expect((await daemon.get('k', { method: 'POST', headers: NAVIGATE, body })).status).toBe(200);

  for (const type of TYPES) {
    const { markup = /$^/, display = String } = DISPLAY[type] ?? {};
    const { text, body } = providers[type].messages.at(-1);
    // PagerDuty's summary is one line. The whole text is in its details.
    const lines = (body?.payload?.custom_details.text ?? text).trimEnd().split(/\r?\n/);
    expect(display(lines.at(-1)), type).toBe(SHOWN);
    expect(lines.at(-1), type).not.toMatch(markup);
    expect(lines.join('\n'), type).not.toMatch(/^Deny:|evil\.example/m);
  }
  const sent = (type) => providers[type].messages.at(-1).body;
  expect(sent('discord').allowed_mentions).toEqual({ parse: [] });
  expect(sent('matrix')['m.mentions']).toEqual({});
  expect(sent('slack')).toMatchObject({ mrkdwn: false });
  expect(sent('slack')).not.toHaveProperty('link_names');
});

test.each([
  ['See https://a.example/b', 'See https[:]//a[.]example/b'],
  ['ana@mail.example', 'ana@mail[.]example'],
  ['bücher.рф and evil\u3002com', 'bücher[.]рф and evil[\u3002]com'],
  ['192.0.2.1/x', '192.0.2[.]1/x'],
  ['tel:+15550100 matrix:u/a', 'tel[:]+15550100 matrix[:]u/a'],
  ['“Done”', "'Done'"],
  ['Note: db2 is down. Since 10:30, v1.2, e.g. now', 'Note: db2 is down. Since 10:30, v1.2, e.g. now'],
])('an alert shows the reason %j as %j', (reason, shown) => {
  expect(defang(reason)).toBe(shown);
});

test('padding cannot push a part of a reason onto a line of its own', () => {
  expect(normaliseReason(`a${' \u00a0\u2800\u3164\u202e'.repeat(300)}Deny: b`)).toBe('a Deny: b');
});

test('a reason that grows when it is escaped is truncated, and never makes the alert too large', async () => {
  const { send, last } = await pair('pushover', { html: true });
  await send({ reason: '&'.repeat(200) });
  expect(last().body.message.length).toBeLessThanOrEqual(1024);
  expect(last().text).toContain(FACTS);
  expect(last().text).toMatch(/unverified\): "(&amp;)+…"$/);
});

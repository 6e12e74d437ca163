// An approver's card: one printed page. It is in English, as the approver's page is.
import { labelsOf } from '../../src/config/labels.ts';
import { readerFor } from '../../src/languages/load.ts';
import { type Html, html, listItems, paragraph } from '../../src/util/html.ts';
import { shellWord } from '../../src/util/text.ts';
import { type Card, type RenderedCard, renderPage } from './render.ts';

/** `url` and `password` are the approver's own. */
export type ApproverCard = Omit<Card, 'kind'> & { name: string };

function steps({ key, name }: ApproverCard): Html {
  const { totp_secret, can_reject } = key.approvers.get(name) ?? {};
  const code = totp_secret === undefined ? '' : 'type the one-time code from your authenticator app and ';
  const all = [
    'Scan the QR code or type the address, and log in. The page shows the request, and any reason that the asker gave.',
    'Anybody with the key’s password can write that reason. Call the person on a number that you already know, and ask whether they asked and why.',
    `If the request is right, ${code}press “Approve as ${name}”.`,
    can_reject
      ? `If it is not right, press “Reject as ${name}”. That ends the request and locks the key.`
      : 'If it is not right, do not approve it. Tell the owner, who can deny it.',
  ];
  return html`<h2>When somebody asks for the key</h2><ol>${listItems(all)}</ol>`;
}

export function renderApproverCard(card: ApproverCard): RenderedCard {
  const { key, config, name, url, password, printed } = card;
  const reader = readerFor({ ...config, language: 'en' }, { ...key, language: 'en' });
  const backends = labelsOf(key.approvers.get(name)?.backends ?? [], config);
  const told =
    backends.length > 0
      ? `You are told of each request through ${reader.list(backends)}.`
      : 'No message tells you of a request, so the person who asks has to contact you.';
  const curl = `curl -u ${shellWord(name)} ${shellWord(url)}`;
  return renderPage(reader, {
    title: `Approver’s card for the key ${key.id}`,
    login: { url, username: name, password },
    aboveBox: paragraph(
      `This card lets ${name} approve a request for the key ${key.id}. It cannot fetch the key. Keep it private.`,
      told,
    ),
    belowBox: html`${steps(card)}
<p>The page shows how many approvals are needed. Just looking at it approves nothing.</p>
${config.contact && html`<p class="note">${reader.html('card.contact', { contact: config.contact.trim() })}</p>`}`,
    footer: html`<p>To see the request from a terminal: <code>${curl}</code></p>
<p>${reader.html('card.printed', { date: reader.date(printed) })}</p>`,
  });
}

// The holder's sheet: one page of A4 or Letter that needs no other file.
import { encode } from 'uqr';
import type { Key, Rule } from '../../src/config/schema.ts';
import { Html, html } from '../../src/util/html.ts';
import { shellWord } from '../../src/util/text.ts';
import { durationInWords, formatTime } from '../../src/util/time.ts';

export interface Card {
  key: Key;
  url: string;
  /** Left out for a blank to fill in by hand. */
  password?: string;
  /** Each backend, with its type. */
  told: string[];
  /** The release is an age file for the holder's own key. */
  encrypted: boolean;
  /** The key is not text. */
  binary: boolean;
  printed: number;
}

const STYLE = new Html(`
@page { margin: 12mm 15mm }
body { font: 9.5pt/1.3 system-ui, sans-serif; color: #000; background: #fff; max-width: 180mm; margin: auto }
@media screen { body { padding: 12mm } }
h1 { font-size: 18pt; margin: 0 0 1.5mm }
h2 { font-size: 11.5pt; margin: 3.5mm 0 1mm; border-bottom: .3mm solid }
p, ol { margin: 1.2mm 0 }
h1, p, dd, code { overflow-wrap: anywhere }
code, dd { font-family: ui-monospace, "DejaVu Sans Mono", monospace; white-space: pre-wrap }
code { font-weight: bold }
section { display: flex; gap: 4mm; align-items: center; border: .5mm solid; padding: 2mm 4mm; margin: 3mm 0 }
dl { flex: 1; margin: 0 }
dt { font-size: 8.5pt }
dd { font-size: 11.5pt; font-weight: bold; margin: 0 0 1.5mm }
.blank { height: 8mm; border-bottom: .3mm solid }
.note { white-space: pre-line }
svg { flex: none; width: 38mm; height: 38mm }
table { border-collapse: collapse; font-size: 8.5pt; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .7mm 3mm .7mm 0; border-bottom: .1mm solid #999 }
th { width: 44mm }
footer { font-size: 8.5pt; margin-top: 3mm }
`);

const REFUSALS = [
  ['401 Invalid credentials', 'The user name or password is wrong. Check each character, hyphens included.'],
  ['403 source_not_allowed', 'It cannot be fetched from this network. Go to one that the owner allowed.'],
  ['403 cross_site', 'Type the address into a new tab, and do not follow a link.'],
  ['403 key_disabled, key_expired', 'The owner has withdrawn it. Only the owner can change that.'],
  ['423 locked', 'It is not open. Come back at the time shown. Asking again restarts no wait.'],
  ['429 rate_limited', 'There were too many tries. Wait a minute.'],
  ['503 notification_failed', 'An alert could not be delivered, so the key stays. Try again in a few minutes.'],
  ['Another 5xx, 404, or no answer', 'Check the address, and try another network. Then ask whoever runs the server.'],
];

function qrCode(text: string): Html {
  const { size, data } = encode(text, { ecc: 'M', border: 4 });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join('');
  return html`<svg viewBox="0 0 ${size} ${size}" shape-rendering="crispEdges" role="img" aria-label="QR code of the address"><path d="${path}"/></svg>`;
}

function ruleInWords({ wait, approvals, silence, grace }: Rule, { approvers }: Key): string {
  const conditions = [
    wait && `${durationInWords(wait)} after you first ask, unless the owner says no`,
    approvals && `with ${approvals} approval${approvals > 1 ? 's' : ''} (from ${[...approvers.keys()].join(', ')})`,
    silence && `when the owner has not checked in for ${durationInWords(silence + grace)}`,
  ];
  return conditions.filter(Boolean).join(', and ');
}

function limits(key: Key): Html {
  const ways = key.unlock && [...key.unlock.map((rule) => ruleInWords(rule, key)), 'when the owner grants it'];
  return html`${ways && html`<p><b>The key is locked.</b> It opens ${ways.join('; or ')}. Then fetch it again.</p>`}
${key.allow_from && html`<p>It can be fetched only from these network addresses: ${key.allow_from.join(', ')}.</p>`}
${key.expires !== undefined && html`<p>It cannot be fetched from ${formatTime(key.expires).slice(0, 10)} on.</p>`}`;
}

export function renderCard({ key, url, password, told, encrypted, binary, printed }: Card): string {
  const asFile = encrypted || binary;
  const saved = encrypted ? 'key.age' : 'key.bin';
  const target = asFile ? `-f -o ${saved} ${shellWord(`${url}?format=raw`)}` : shellWord(url);
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Emergency key: ${key.id}</title>
<style>${STYLE}</style>
<main>
<h1>Emergency key: ${key.id}</h1>
<p>With this sheet and its password you can fetch a secret key that was put aside for an emergency.
Keep it as you would a house key. ${key.sealed && html`<b>If the password is lost, so is the key: nobody can reset it.</b>`}</p>
<section>
<dl>
<dt>Address</dt><dd>${url}</dd>
<dt>User name</dt><dd>${key.username}</dd>
<dt>Password</dt>${password ? html`<dd>${password}</dd>` : html`<dd class="blank"></dd>`}
</dl>
${qrCode(url)}
</section>
${key.instructions && html`<h2>From the owner</h2><p class="note">${key.instructions}</p>`}
<h2>To fetch the key</h2>
<p><b>In a browser:</b> scan the code or type the address, log in as above, and follow the page.</p>
<p><b>In a terminal:</b> run this line (on Windows, write curl.exe), and type the password when it asks.</p>
<p><code>curl -u ${shellWord(key.username)} ${target}</code></p>
<p>${asFile ? `It saves the key as ${saved}.` : 'The key is the text after "key_part" in the answer.'}
${encrypted && html`Open that with your own age key: <code>age -d -i YOUR-KEY-FILE key.age</code>`}</p>
${limits(key)}
<h2>Who is told</h2>
<p>Before the key is given, an alert with the time and your network address goes to: <b>${told.join(', ')}</b>.
It cannot be fetched unnoticed.</p>
<h2>If it is refused</h2>
<table>
${REFUSALS.map(([answer, remedy]) => html`<tr><th scope="row">${answer}</th><td>${remedy}</td></tr>\n`)}</table>
</main>
<footer>Made by emergency-access on ${formatTime(printed).slice(0, 10)}. A newer sheet for this key replaces this one.</footer>
</html>
`.markup;
}

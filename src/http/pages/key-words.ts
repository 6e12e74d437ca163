// What the holder's pages and the printed card both say of a key, so that they agree.

import type { Config } from '../../config/load.ts';
import type { Key, Rule } from '../../config/schema.ts';
import { type KeyKind, kindOf } from '../../keys/kind.ts';
import { type Html, html } from '../../util/html.ts';
import { durationInWords } from '../../util/time.ts';

export const BUTTONS = { release: 'Alert the owner and show the key', ask: 'Ask for the key' };

/** As in "a, b and c". */
export function listInWords(items: string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

/** Only the config can know that an encrypted file has a share inside. */
export function kindOfRelease(key: Key, bytes: Buffer): KeyKind {
  const found = kindOf(bytes);
  return found.kind === 'age' ? { ...found, threshold: key.threshold } : found;
}

/** Nothing for a key that is plain text, or of no known kind. */
export function whatItIs({ kind, threshold }: KeyKind): Html | undefined {
  const needed = threshold ? `${threshold} different shares` : 'several different shares';
  if (kind === 'share') {
    return html`This key is <b>one share</b> of a secret that was split into parts, and tells nothing by itself. It takes
      <b>${needed}</b> to read the secret.`;
  }
  if (kind === 'age') {
    return html`This key is <b>encrypted to you</b>. To read it, you also need your own secret key (a line that begins
      with AGE-SECRET-KEY-), or a passphrase if the owner gave you one. The password of the card does not open
      it.${threshold && ` Inside is one share of a secret, which takes ${needed} to read.`}`;
  }
  return kind === 'file' ? html`This key is <b>a file</b>, not text that can be shown.` : undefined;
}

/** For a card: what takes time to find, and so should not come as a surprise at the last step. */
export function beforeYouStart({ kind, threshold }: KeyKind): Html | undefined {
  if (kind !== 'share' && kind !== 'age') return undefined;
  const others = (kind === 'share' || threshold) && ' Tell the other holders today.';
  return html`If the recovery page is a file, use a computer.${others}`;
}

/** An address opens in a new tab, so that the key stays on its page. */
function openRecoveryPage({ recovery_page }: Config): Html {
  const place = recovery_page?.trim().replace(/\.$/, '');
  if (!place) {
    return html`Open the <b>recovery page</b>, a file from the owner that may be called recover.html. If you do not have
      it, ask whoever looks after this server.`;
  }
  if (!/^https?:\/\/\S+$/i.test(place)) return html`Open the <b>recovery page</b>: ${place}.`;
  return html`Open the <b>recovery page</b>: <a href="${place}" target="_blank" rel="noreferrer">${place}</a>`;
}

/** What is left to do once the key has been saved. */
export function stepsAfterRelease({ kind, threshold }: KeyKind, config: Config): Html[] {
  const others = threshold === 2 ? 'one more share' : `${threshold ? threshold - 1 : 'the'} other shares`;
  const gather = html`Get ${others}. Each has a card of its own, which you or someone else may hold.`;
  const combine = html`There, paste each share or choose its saved file. The page then shows the secret.`;
  const decrypt = html`There, paste the encrypted text or choose the saved file. Enter your own secret key or passphrase
    when it asks. The page then shows ${threshold ? 'your share, and asks for the others' : 'the secret'}.`;
  if (kind === 'share') return [gather, openRecoveryPage(config), combine];
  if (kind === 'age') return [...(threshold ? [gather] : []), openRecoveryPage(config), decrypt];
  return [];
}

/** A backend with no label has only its name, which says more beside its type. */
export function labelsOf(names: string[], { backends }: Config): string[] {
  const labels = names.map((name) => {
    const backend = backends.get(name);
    if (!backend) return name;
    return backend.label === name ? `${name} (${backend.type})` : backend.label;
  });
  return [...new Set(labels)];
}

/** Who hears of a request for a locked key, besides those who hear of every release. */
export function alsoToldOfRequest(key: Key, config: Config): string[] {
  if (!key.unlock) return [];
  const approvers = [...key.approvers.values()].flatMap(({ backends }) => backends);
  const always = labelsOf(key.backends, config);
  return labelsOf([...(config.owner?.backends ?? []), ...approvers], config).filter((label) => !always.includes(label));
}

/** Completes "The key opens…". */
export function ruleInWords({ wait, approvals, within, silence, grace }: Rule, { approvers }: Key): string {
  const names = [...approvers.keys()];
  const who = approvals === names.length ? listInWords(names) : `${approvals} of ${listInWords(names)}`;
  const approve = approvals === 1 ? 'approves your request' : 'approve your request';
  const together = approvals !== 1 ? `, within ${durationInWords(within)} of each other` : '';
  const conditions = [
    wait && `${durationInWords(wait)} after you first ask, unless the owner says no`,
    approvals && `once ${who} ${approve}${together}`,
    silence && `once the owner has not checked in (shown a sign of life) for ${durationInWords(silence + grace)}`,
  ];
  return conditions.filter(Boolean).join(', but only ');
}

export const BY_GRANT = 'The owner can open it for you at any time.';

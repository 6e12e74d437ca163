// The pages of a check-in token, and of the check-in link in a reminder.
import { html } from '../../util/html.ts';
import type { Page } from './layout.ts';

/** The name of the box that a person ticks. A mail scanner that submits the form as it stands does not send it. */
export const PRESENT_FIELD = 'present';

const PURPOSE = html`<p>Check in to confirm that you are there. Keys with a silence rule then stay locked.</p>`;

/** The owner can keep this page as a bookmark. */
export function tokenPage(): Page {
  return { title: 'Check in', body: html`${PURPOSE}<form method="post"><button>Check in</button></form>` };
}

export function linkPage({ wasUnticked = false } = {}): Page {
  const body = html`${wasUnticked && html`<p class="card" role="status">You are not checked in yet. Tick the box first.</p>`}
    ${PURPOSE}
    <form method="post">
      <label class="row"><input type="checkbox" name="${PRESENT_FIELD}" value="yes" required> I am the owner, and I am here</label>
      <button>Check in</button></form>
    <p><small>If you are not the owner, please close this page. A check-in delays the keys that they left for others.</small></p>`;
  return { title: 'Check in', body };
}

export function checkedInPage(): Page {
  const body = html`<p class="card" role="status">The silence timers start again from now. You can close this page.</p>`;
  return { title: 'You are checked in', body };
}

export function notCountedPage(reason: string): Page {
  return { title: 'This check-in did not count', body: html`<p class="card" role="status">${reason}</p>` };
}
